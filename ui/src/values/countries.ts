const REGIONS = new Intl.DisplayNames(undefined, { type: 'region', fallback: 'none' });

/** The name for a two-letter ISO 3166 code. Any other text is given back. */
export function countryName(text: string): string {
  const code = text.trim().toUpperCase();
  return (/^[A-Z]{2}$/.test(code) && REGIONS.of(code)) || text;
}
