import type { Field, Resource } from '../../catalog/model.js';
import { DeepJson, ExactNumber, parseExactJson, stringifyExactJson, type Value } from '../../query/exact-json.js';
import { Problem, quote } from '../../query/problem.js';
import { EXPECTED, parseScalar } from '../../query/scalars.js';
import { parseDecimal, printDecimal } from '../../query/decimals.js';

export function isList(value: Value): value is readonly Value[] {
  return Array.isArray(value);
}

export function isNumber(value: Value): boolean {
  return typeof value === 'number' || (value instanceof ExactNumber && !(value instanceof DeepJson));
}

function scalarText(given: unknown): string | undefined {
  if (given instanceof Date) return Number.isNaN(given.getTime()) ? undefined : given.toISOString();
  if (given instanceof ExactNumber) return given.digits;
  if (typeof given === 'string') return given;
  return typeof given === 'number' || typeof given === 'bigint' || typeof given === 'boolean'
    ? String(given)
    : undefined;
}

function toScalar(field: Field, given: unknown): Value | undefined {
  const type = field.element ?? field.type;
  if (given === null || given === undefined) return null;
  if (type === 'json' || type === 'array') return parseExactJson(stringifyExactJson(given));
  const raw = scalarText(given);
  if (type === 'text' || raw === undefined) return raw;
  if (field.choices) return field.choices.includes(raw) ? raw : undefined;
  // A number beyond the safe integers has already lost digits, and could be another record's key.
  if (type === 'bigint' && typeof given === 'number' && !Number.isSafeInteger(given)) return undefined;
  // Clocks finer than ours are cut to the microsecond.
  const moment = type === 'timestamp' ? raw.replace(/(\.\d{6})\d+/, '$1').replace(/^[\d-]{10}$/, '$&T00:00') : raw;
  const text = parseScalar(type, type === 'date' && given instanceof Date ? raw.slice(0, 10) : moment, 'UTC');
  if (text === undefined) return undefined;
  if (type === 'integer') return Number.isSafeInteger(Number(text)) ? Number(text) : undefined;
  if (type === 'float') return Number.isFinite(Number(text)) ? Number(text) : text;
  const decimal = type === 'decimal' ? parseDecimal(text) : undefined;
  return decimal ? printDecimal(decimal) : type === 'boolean' ? text === 'true' : text;
}

/** The value is left out of the message, since the caller may not be allowed to see it. */
export function storeMisbehaved(resource: Resource, what: string): Problem {
  return new Problem(502, 'store_error', `The store of ${quote(resource.name)} ${what}.`);
}

/** Checks a value that another store returned for a field, and converts it to the form that the API uses. */
export function toValue(resource: Resource, field: Field, given: unknown): Value {
  const one = (item: unknown): Value => {
    const value = toScalar(field, item);
    if (value !== undefined && (value !== null || field.nullable || field.element)) return value;
    const type = field.element ?? field.type;
    const expected = type === 'json' || type === 'array' ? 'JSON' : EXPECTED[type];
    throw storeMisbehaved(resource, `gave a row in which a value is not ${expected}`);
  };
  if (field.type !== 'array' || given === null || given === undefined) return one(given);
  return [given].flat().map(one);
}
