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

/**
 * A part of a document that lies too deep to be walked without overflowing the stack. Like a long number, it is kept as
 * its text and written back as it came, so code that walks a value takes it for a leaf.
 */
export class DeepJson extends ExactNumber {
  override toJSON(): string {
    return marker === undefined ? this.digits : `${marker}@${deepParts.push(this.digits) - 1}`;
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
const deepParts: string[] = [];

/** Levels of a document that are parsed. */
const DEEPEST = 256;
const MAY_BE_DEEP = new RegExp(`^(?:[^[{]*[[{]){${DEEPEST + 1}}`);

const MAY_ROUND = /[\d.]{16}|\d[eE][+-]?\d{3}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g;

/** Finds the outermost parts that nest deeper than `most`. It counts brackets in a loop, so no depth can overflow it. */
function* partsDeeperThan(most: number, text: string): Generator<readonly [start: number, end: number]> {
  let [depth, start, inString] = [0, 0, false];
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') inString = !inString;
    else if (inString) index += character === '\\' ? 1 : 0;
    else if (character === '{' || character === '[') start = ++depth === most + 1 ? index : start;
    else if ((character === '}' || character === ']') && depth-- === most + 1) yield [start, index + 1];
  }
  if (depth > most) yield [start, text.length];
}

export function nestsDeeperThan(most: number, text: string): boolean {
  return !partsDeeperThan(most, text).next().done;
}

/** Takes the deep parts out of a valid document, and leaves a marker with each one's number. */
function withoutDeepParts(text: string): { shallow: string; parts: string[] } {
  const parts: string[] = [];
  let [shallow, from] = ['', 0];
  for (const [start, end] of MAY_BE_DEEP.test(text) ? partsDeeperThan(DEEPEST, text) : []) {
    // A line break in JSON is only spacing, and would split a line of an export.
    shallow += `${text.slice(from, start)}"${MARKER}@${parts.push(text.slice(start, end).replace(/[\r\n]/g, ' ')) - 1}"`;
    from = end;
  }
  return { shallow: shallow + text.slice(from), parts };
}

export function parseExactJson(text: string): Value {
  const rounded = JSON.parse(text) as Value;
  const { shallow, parts } = withoutDeepParts(text);
  if (parts.length === 0 && !MAY_ROUND.test(text)) return rounded;
  const marked = shallow.replace(STRING_OR_NUMBER, (token) =>
    token.startsWith('"') || !MAY_ROUND.test(token) || String(Number(token)) === token ? token : `"${MARKER}${token}"`,
  );
  return JSON.parse(marked, (_key, value: unknown) => {
    if (typeof value !== 'string' || !value.startsWith(MARKER)) return value;
    const held = value.slice(MARKER.length);
    return held.startsWith('@') ? new DeepJson(parts[Number(held.slice(1))] ?? '') : new ExactNumber(held);
  }) as Value;
}

export function stringifyExactJson(value: unknown): string {
  marker = MARKER;
  try {
    return JSON.stringify(value).replace(MARKED, (_marked, held: string) =>
      held.startsWith('@') ? (deepParts[Number(held.slice(1))] ?? '') : held,
    );
  } finally {
    marker = undefined;
    deepParts.length = 0;
  }
}

/** The text of a scalar value. */
export function textOf(value: Value): string {
  return typeof value === 'object' ? stringifyExactJson(value) : String(value);
}

export type Values = Readonly<Record<string, Value | undefined>>;

/** The value, if it is a JSON object. */
export function asValues(value: Value | undefined): Values | undefined {
  const isPlain = typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
  return isPlain ? (value as Values) : undefined;
}
