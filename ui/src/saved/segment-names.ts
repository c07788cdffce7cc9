export const segmentUrl = (name: string): string => `/segments/${encodeURIComponent(name)}`;

/** Links and filters use the name, so it is plain, and it stays when the label changes. */
export function nameFor(label: string, taken: readonly string[]): string {
  const stem =
    label
      .toLowerCase()
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .match(/[\p{L}\d]+/gu)
      ?.join('-')
      .slice(0, 90) ?? 'segment';
  let name = stem;
  for (let count = 2; taken.includes(name); count++) name = `${stem}-${count}`;
  return name;
}
