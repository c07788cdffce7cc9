import { createHash } from 'node:crypto';
import { holdsBytes } from '../../../../catalog/field-facts.js';
import type { Field } from '../../../../catalog/model.js';
import { parseSummary, versionOf } from '../../../../query/cut.js';
import { ExactNumber, type Value } from '../../../../query/exact-json.js';
import type { FieldType } from '../../../../query/operators.js';
import { parseScalar } from '../../../../query/scalars.js';

const NUMBER = /^([+-]?)(\d*)\.?(\d*)(?:e([+-]?\d+))?$/i;

/** A finite number as its significant digits and the power of ten that they are multiplied by. */
export function digitsOf(text: string): { negative: boolean; digits: string; exponent: number } | undefined {
  const [, sign, whole, fraction = '', power = '0'] = NUMBER.exec(text) ?? [];
  if (whole === undefined || whole + fraction === '') return undefined;
  const padded = (whole + fraction).replace(/^0+/, '');
  let length = padded.length;
  while (padded[length - 1] === '0') length--;
  if (length === 0) return { negative: false, digits: '', exponent: 0 };
  const exponent = Number(power) - fraction.length + padded.length - length;
  return { negative: sign === '-', digits: padded.slice(0, length), exponent };
}

function canonicalNumber(text: string): string {
  const number = digitsOf(text);
  return number ? `${number.negative ? '-' : ''}${number.digits}e${number.exponent}` : text;
}

export function isList(value: Value | undefined): value is readonly Value[] {
  return Array.isArray(value);
}

/** A scalar's text. Undefined for null, a list or an object. */
export function scalarText(value: Value | undefined): string | undefined {
  if (value instanceof ExactNumber) return value.digits;
  return value === undefined || typeof value === 'object' ? undefined : String(value);
}

/** A canonical text for a JSON value: the same however its keys are ordered or its numbers written. */
export function canonicalJson(value: Value): string {
  if (typeof value === 'number' || value instanceof ExactNumber) return canonicalNumber(String(value));
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  if (isList(value)) return `[${value.map(canonicalJson).join()}]`;
  const members = Object.entries(value).map(([name, member]) => `${JSON.stringify(name)}:${canonicalJson(member)}`);
  return `{${members.sort().join()}}`;
}

function canonical(type: FieldType, value: Value, isPadded: boolean): string {
  if (isList(value) && type !== 'json') return `[${value.map((item) => canonical(type, item, isPadded)).join()}]`;
  const text = scalarText(value);
  if (type === 'json' || type === 'array' || text === undefined) return canonicalJson(value);
  const parsed = parseScalar(type, text, 'UTC') ?? text;
  return JSON.stringify(type === 'decimal' ? canonicalNumber(parsed) : isPadded ? parsed.trimEnd() : parsed);
}

/** Whether summarized bytes are those that a value gives in hex, or names by its `version`. */
function isSummaryOf(summary: Value, value: Value): boolean {
  const held = parseSummary(summary);
  if (!held || value === null) return false;
  if (typeof value !== 'string') return (value as { version?: Value }).version === versionOf(held);
  return value.startsWith('\\x') && createHash('sha256').update(value.slice(2), 'hex').digest('hex') === held.sha256;
}

/** Whether two API values mean the same for a field, as `1.5` and `"1.50"` do for a decimal. */
export function isSame(field: Field, a: Value, b: Value): boolean {
  const { type, element, source } = field;
  if (a === b || (holdsBytes(field) && isSummaryOf(a, b))) return true;
  const isPadded = source.sqlType.startsWith('bpchar');
  return canonical(element ?? type, a, isPadded) === canonical(element ?? type, b, isPadded);
}
