/** A label that was made from a name, such as "Issues by root" or "Done ratio (%)", once that name has changed. */
export function renamedIn(label: string, was: string, now: string): string {
  const rest = label.slice(was.length);
  return label.startsWith(was) && /^($| by | \()/.test(rest) ? now + rest : label;
}
