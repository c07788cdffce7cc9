/** JSON or YAML starts with an ASCII character, so a zero byte gives UTF-16 away even without a byte-order mark. */
function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xfe || first === 0) return 'utf-16be';
  return first === 0xff || second === 0 ? 'utf-16le' : 'utf-8';
}

/** The text of a file that a person has saved. */
export function decodeText(bytes: Uint8Array): string {
  const advice = 'It is neither UTF-8 nor UTF-16 text. Save it as UTF-8.';
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new Error(advice, { cause });
  }
  if (text.includes('\0')) throw new Error(advice);
  return text;
}
