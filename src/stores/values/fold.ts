// The same meanings as `backroom.lowercase` and `backroom.fold` have in PostgreSQL.

const NOT_ASCII = /\P{ASCII}/u;
const UNSPLIT: Readonly<Record<string, string>> = {
  ...{ ø: 'o', đ: 'd', ł: 'l', ħ: 'h', ŧ: 't', ð: 'd', ı: 'i', ς: 'σ' },
  ...{ ß: 'ss', æ: 'ae', œ: 'oe', þ: 'th' },
};
const UNSPLIT_LETTER = new RegExp(`[${Object.keys(UNSPLIT).join('')}]`, 'g');

/** Letter for letter: `toLowerCase` alone would lengthen İ, and read Σ by its place in the word. */
export function lowercase(text: string): string {
  return text.replaceAll('İ', 'i').replaceAll('Σ', 'σ').toLowerCase();
}

/** Ignores case and accents. */
export function fold(text: string): string {
  if (!NOT_ASCII.test(text)) return text.toLowerCase();
  return lowercase(text)
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .replace(UNSPLIT_LETTER, (letter) => UNSPLIT[letter] ?? letter);
}
