/**
 * A record's key as one URL-safe string. Letters, digits and `-` stand for themselves, so integer and UUID keys stay
 * readable. Any other byte is `_` and two hex digits, an empty part is `_`, and `~` joins the parts.
 */
export function encodeKey(parts: readonly string[]): string {
  const escape = (character: string): string =>
    [...new TextEncoder().encode(character)].map((byte) => `_${byte.toString(16).padStart(2, '0')}`).join('');
  return parts.map((part) => part.replace(/[^A-Za-z\d-]/gu, escape) || '_').join('~');
}

/** The parts of a key, or nothing if `encodeKey` cannot have made it. */
export function decodeKey(key: string): string[] | undefined {
  try {
    const parts = key.split('~').map((part) => (part === '_' ? '' : decodeURIComponent(part.replaceAll('_', '%'))));
    return encodeKey(parts) === key ? parts : undefined;
  } catch {
    return undefined;
  }
}
