const REGIONS = new Intl.DisplayNames(undefined, { type: 'region', fallback: 'none' });
const LETTERS = Array.from('ABCDEFGHIJKLMNOPQRSTUVWXYZ');

/** The name for a two-letter ISO 3166 code. Any other text is given back. */
export function countryName(text: string): string {
  const code = text.trim().toUpperCase();
  return (/^[A-Z]{2}$/.test(code) && REGIONS.of(code)) || text;
}

/** Without the withdrawn codes, such as DD, which have the names of their successors. */
export function countryCodes(): string[] {
  return LETTERS.flatMap((first) => LETTERS.map((second) => first + second)).filter(
    (code) => REGIONS.of(code) && new Intl.Locale(`und-${code}`).region === code,
  );
}
