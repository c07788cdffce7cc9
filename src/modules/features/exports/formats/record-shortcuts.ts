import type { Shortcut } from '../../../core/reader/presenting/printed-rows.js';
import type { CellType } from './cell-format.js';

const code = (character: string): number => character.charCodeAt(0);
const [SPACE, POINT, COMMA, PLUS, ZERO] = [code(' '), code('.'), code(','), code('+'), code('0')];
const [LETTER_T, LETTER_Z, LOWER_T] = [code('T'), code('Z'), code('t')];
const [QUOTE, BACKSLASH, COLON] = [code('"'), code('\\'), code(':')];
const [TRUE, FALSE] = [Buffer.from('true'), Buffer.from('false')];

function bytesLike(pattern: RegExp): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => Number(pattern.test(String.fromCharCode(byte))));
}

const DIGIT = bytesLike(/\d/);
const WORD = bytesLike(/\w/);
const VISIBLE = bytesLike(/[!-~]/);
const SPECIAL = bytesLike(/["\\,;\t\r\n]/);

/** Text that needs no guard and no quotes. */
const words: Shortcut = (source, start, end, out, at) => {
  if (start === end || !WORD[source[start] ?? 0] || !VISIBLE[source[end - 1] ?? 0]) return -1;
  for (let from = start; from < end; from++) {
    const byte = source[from] ?? 0;
    if (SPECIAL[byte]) return -1;
    out[at++] = byte;
  }
  return at;
};

function numberWith(mark: number): Shortcut {
  return (source, start, end, out, at) => {
    if (!DIGIT[source[end - 1] ?? 0]) return -1;
    for (let from = start; from < end; from++) out[at++] = source[from] === POINT ? mark : (source[from] ?? 0);
    return at;
  };
}

const boolean: Shortcut = (source, start, _end, out, at) => {
  const word = source[start] === LOWER_T ? TRUE : FALSE;
  for (let from = 0; from < word.length; from++) out[at++] = word[from] ?? 0;
  return at;
};

/** From `2024-03-01 09:30:00.12+00` to `2024-03-01T09:30:00.120000Z`. */
const timestamp: Shortcut = (source, start, end, out, at) => {
  if (end - start < 19 || source[start + 10] !== SPACE || !DIGIT[source[end - 1] ?? 0]) return -1;
  const length = end - start - (source[end - 3] === PLUS ? 3 : 0);
  for (let index = 0; index < 26; index++) out[at + index] = index < length ? (source[start + index] ?? 0) : ZERO;
  out[at + 10] = LETTER_T;
  out[at + 19] = POINT;
  out[at + 26] = LETTER_Z;
  return at + 27;
};

/**
 * PostgreSQL's record syntax doubles quotes as CSV does, so only the spaces between tokens have to go. Escapes,
 * fractions and keys that start with a digit are left to the general path, which rewrites or reorders them.
 */
const jsonb: Shortcut = (source, start, end, out, at) => {
  let inString = false;
  let firstOfString = -1;
  out[at++] = QUOTE;
  for (let from = start; from < end; from++) {
    const byte = source[from] ?? 0;
    if (byte === BACKSLASH) return -1;
    if (byte === QUOTE) {
      out[at++] = QUOTE;
      from++;
      inString = !inString;
      if (inString) firstOfString = source[from + 1] ?? 0;
    } else if (!inString) {
      if (byte === POINT || (byte === COLON && DIGIT[firstOfString])) return -1;
      if (byte === SPACE) continue;
    }
    out[at++] = byte;
  }
  out[at++] = QUOTE;
  return firstOfString < 0 ? -1 : at;
};

const number = numberWith(POINT);

export const SHORTCUTS: Readonly<Partial<Record<CellType | 'decimalComma' | 'jsonb', Shortcut>>> = {
  text: words,
  enum: words,
  uuid: words,
  date: words,
  time: words,
  integer: number,
  bigint: number,
  decimal: number,
  decimalComma: numberWith(COMMA),
  boolean,
  timestamp,
  jsonb,
};
