/** A JSON number that a JS `number` would round. */
export class ExactNumber {
  constructor(readonly digits: string) {}

  toString(): string {
    return this.digits;
  }

  toJSON(): string {
    return marker === undefined ? this.digits : marker + this.digits;
  }
}

/** A value as it travels: plain JSON, in which long numbers are `ExactNumber`s. */
export type Value =
  string | number | boolean | null | ExactNumber | readonly Value[] | { readonly [key: string]: Value };

// Node 20 has no JSON.rawJSON, so long numbers cross the native parser as strings behind a marker no caller can guess.
// Not randomUUID, which a browser withholds from a page served over plain HTTP.
const MARKER = `#${globalThis.crypto.getRandomValues(new Uint32Array(4)).join('-')}:`;
const MARKED = new RegExp(`"${MARKER}([^"]*)"`, 'g');
let marker: string | undefined;

const MAY_ROUND = /[\d.]{16}|\d[eE][+-]?\d{3}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g;

export function parseExactJson(text: string): Value {
  const rounded = JSON.parse(text) as Value;
  if (!MAY_ROUND.test(text)) return rounded;
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    token.startsWith('"') || !MAY_ROUND.test(token) || String(Number(token)) === token ? token : `"${MARKER}${token}"`,
  );
  return JSON.parse(marked, (_key, value: unknown) =>
    typeof value === 'string' && value.startsWith(MARKER) ? new ExactNumber(value.slice(MARKER.length)) : value,
  ) as Value;
}

export function stringifyExactJson(value: unknown): string {
  marker = MARKER;
  try {
    return JSON.stringify(value).replace(MARKED, '$1');
  } finally {
    marker = undefined;
  }
}

/** Counts brackets in a loop, so that nothing recursive ever sees a deep document. */
export function nestsDeeperThan(most: number, text: string): boolean {
  let depth = 0;
  let inString = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') inString = !inString;
    else if (inString) index += character === '\\' ? 1 : 0;
    else if (character === '}' || character === ']') depth--;
    else if ((character === '{' || character === '[') && ++depth > most) return true;
  }
  return false;
}

/** The text of a scalar value. */
export function textOf(value: Value): string {
  return typeof value === 'object' ? stringifyExactJson(value) : String(value);
}
