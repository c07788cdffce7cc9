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

/**
 * Ignores only case, accents, spaces, underscores and hyphens between letters. Other signs may be all that tells
 * choices apart, as in `A+` and `A-`.
 */
function looseChoice(text: string): string {
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\p{M}\s_]|(?<=\p{L})-(?=\p{L})/gu, '');
}

/** Matches text to a choice, loosely. Text that matches none, or more than one, is returned unchanged. */
export function choiceReader(choices: readonly string[] = []): (text: string) => string {
  const loose = new Map<string, string | undefined>();
  for (const choice of choices) loose.set(looseChoice(choice), loose.has(looseChoice(choice)) ? undefined : choice);
  return (text) => (choices.includes(text) ? text : (loose.get(looseChoice(text)) ?? text));
}

/** Gives the value that a text names. A text that is itself one of the values names no other. */
export function nameReader(
  names: ReadonlyMap<string, string>,
  values: readonly string[],
): (text: string) => string | undefined {
  const byName = new Map([...names].map(([value, name]) => [name, value]));
  const nameOf = choiceReader([...byName.keys()]);
  return (text) => (values.includes(text) ? undefined : byName.get(nameOf(text)));
}

/** Converts the full-width characters of East Asian keyboards to ASCII. */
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
