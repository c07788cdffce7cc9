/** One spelling for a name in any case, spacing and accents: `Créé le`, `cree_le` and `CreeLe`. */
export function looseName(name: string): string {
  return name
    .slice(0, 300)
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

const YES = 'true t yes y 1 on x ✓ ✔ vrai oui o wahr ja j verdadero vero si sí sì sim waar tak';
const NO = 'false f no n 0 off ✗ faux non falsch nein falso não nao nee onwaar nie';
const BOOLEANS = new Map([
  ...YES.split(' ').map((word) => [word, true] as const),
  ...NO.split(' ').map((word) => [word, false] as const),
]);

export function readBoolean(text: string): boolean | undefined {
  return BOOLEANS.get(text.toLowerCase());
}

/** Signs can be all that tells choices apart (`A+`, `A-`), so only case, accents, spaces and joins are let go. */
function looseChoice(text: string): string {
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\p{M}\s_]|(?<=\p{L})-(?=\p{L})/gu, '');
}

/** Text that is no choice, or could be two, is given back as it is. */
export function choiceReader(choices: readonly string[] = []): (text: string) => string {
  const loose = new Map<string, string | undefined>();
  for (const choice of choices) loose.set(looseChoice(choice), loose.has(looseChoice(choice)) ? undefined : choice);
  return (text) => (choices.includes(text) ? text : (loose.get(looseChoice(text)) ?? text));
}

/** Digits and signs as they are typed on East Asian keyboards. */
export function narrow(text: string): string {
  return text.replace(/[！-～]/g, (character) => character.normalize('NFKC'));
}

/** Text without what saving and pasting add to it: padding, a system's own line ends, and split accents. */
export function cleanText(text: string): string {
  if (!/[^ -~]/.test(text)) return text.trim();
  return text
    .trim()
    .replace(/^\u200b|\u200b$/g, '')
    .replace(/\r\n?/g, '\n')
    .normalize('NFC');
}
