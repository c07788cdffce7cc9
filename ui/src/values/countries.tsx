import type { ReactNode } from 'react';

const REGIONS = new Intl.DisplayNames(undefined, { type: 'region', fallback: 'none' });
const LETTERS = Array.from('ABCDEFGHIJKLMNOPQRSTUVWXYZ');

/** The name for a two-letter ISO 3166 code. Any other text is given back. */
export function countryName(text: string): string {
  const code = text.trim().toUpperCase();
  return (/^[A-Z]{2}$/.test(code) && REGIONS.of(code)) || text;
}

/** Lets an input find a code by its country's name. Other text can still be typed, since a column may hold any. */
export function CountryCodes({ id }: { readonly id: string }): ReactNode {
  // A withdrawn code, such as DD, has the name of its successor.
  const codes = LETTERS.flatMap((first) => LETTERS.map((second) => first + second)).filter(
    (code) => REGIONS.of(code) && new Intl.Locale(`und-${code}`).region === code,
  );
  return (
    <datalist id={id}>
      {codes.map((code) => (
        <option key={code} value={code} label={countryName(code)} />
      ))}
    </datalist>
  );
}
