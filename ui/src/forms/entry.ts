import { DateTime } from 'luxon';
import {
  convertingFormat,
  decimalsFault,
  EXPECTED,
  type FieldType,
  NUMBER_TYPES,
  parseExactJson,
  parseScalar,
  toShown,
  toStored,
  type UnitFormat,
  type Value,
} from '../../../src/ui-contract';
import type { Field } from '../api/types';
import { readFileEntry } from '../documents/file-entry';
import { DECIMAL_MARK } from '../values/numbers';
import { prettyJson } from '../values/pretty-json';
import { isUnscaled } from '../values/quantities';
import { readTyped } from '../values/typed';
import { textOf } from '../values/value-view';

/** What an input needs to know. A `Field` is one. */
export type InputSpec = Pick<Field, 'name' | 'label' | 'type' | 'nullable'> &
  Partial<Pick<Field, 'element' | 'choices' | 'format' | 'required' | 'max_length' | 'scale' | 'masked'>> & {
    /** For an amount, its record's currency. It is absent until that is chosen. */
    readonly currency?: Value;
    /** The resource that the field belongs to, whose other records suggest values. */
    readonly resource?: string;
  };

/** What is in an input, as it was typed. `null` is NULL, and a list holds the elements of an array. */
export type Entry = string | null | readonly (string | null)[];

export type Reading = { readonly value: Value; readonly fault?: undefined } | { readonly fault: string };

/** An array of arrays, or of documents, is edited as JSON. */
function isFlat({ type, element }: InputSpec, value: Value): value is readonly Value[] {
  return type === 'array' && element !== 'json' && Array.isArray(value) && !value.some(Array.isArray);
}

function scalarEntry(type: FieldType, value: Value, zone: string): string | null {
  if (value === null) return null;
  if (type === 'json' || type === 'array') return prettyJson(value);
  const text = textOf(value);
  if (NUMBER_TYPES.includes(type)) return text.replace('.', DECIMAL_MARK);
  const instant = type === 'timestamp' ? DateTime.fromISO(text, { zone }) : undefined;
  return instant?.isValid ? instant.toISO({ includeOffset: false }).slice(0, 19) : text;
}

/** A value as its input first shows it. A time loses its fraction there, so send only the entries that changed. */
export function entryOf(spec: InputSpec, value: Value, zone: string): Entry {
  const format = convertingFormat(spec);
  if (format && value !== null) return scalarEntry(spec.type, toShown(textOf(value), format, spec.currency), zone);
  if (!isFlat(spec, value)) return scalarEntry(spec.type, value, zone);
  // Elements are sent back together, so each keeps its fraction and its offset.
  const type = spec.element === 'timestamp' ? 'text' : (spec.element ?? 'text');
  return value.map((item) => scalarEntry(type, item, zone));
}

function readJson(type: 'json' | 'array', text: string): Reading {
  try {
    const value = parseExactJson(text);
    return type === 'json' || Array.isArray(value) ? { value } : { fault: 'Enter a list, in square brackets.' };
  } catch {
    return { fault: 'Enter valid JSON. Text goes in double quotes.' };
  }
}

function asSent(type: FieldType, value: string): Value {
  const isNumber = (type === 'integer' || type === 'float') && String(Number(value)) === value;
  return isNumber && Number.isFinite(Number(value)) ? Number(value) : value;
}

function readScalar(type: FieldType, text: string | null, zone: string): Reading {
  if (text === null || type === 'text' || type === 'enum') return { value: text };
  if (text.trim() === '') return { value: null };
  if (type === 'json' || type === 'array') return readJson(type, text);
  const typed = readTyped(text, type);
  // What people do not type but a column may hold, such as `1e-7` or `NaN`.
  const value = parseScalar(type, typed.value ?? text.replace(DECIMAL_MARK, '.'), zone);
  if (value === undefined) return { fault: typed.fault ?? `Enter ${EXPECTED[type]}.` };
  return { value: type === 'boolean' ? value === 'true' : asSent(type, value) };
}

/** A number that is typed in another unit than it is stored in. */
function readShown(spec: InputSpec, format: UnitFormat, text: string, zone: string): Reading {
  const shown = readScalar('decimal', text, zone);
  if (shown.fault !== undefined || shown.value === null) return shown;
  if (isUnscaled(format, spec.currency)) return { fault: 'Choose the currency too, since the decimals depend on it.' };
  const conversion = toStored(textOf(shown.value), format, spec.currency, spec);
  if ('mostDecimals' in conversion) return { fault: decimalsFault(conversion.mostDecimals, format, spec.currency) };
  const stored = parseScalar(spec.type as 'decimal', conversion.stored, zone);
  return stored === undefined
    ? { fault: 'Enter a number that this field can hold.' }
    : { value: asSent(spec.type, stored) };
}

/** The value to send, or why there is none. A time with no offset is read in `zone`. */
export function readEntry(spec: InputSpec, entry: Entry, zone: string): Reading {
  const file = readFileEntry(entry);
  if (file) return file;
  const format = convertingFormat(spec);
  if (format && typeof entry === 'string') return readShown(spec, format, entry, zone);
  if (entry === null || typeof entry === 'string') return readScalar(spec.type, entry, zone);
  const value: Value[] = [];
  for (const [index, item] of entry.entries()) {
    const reading = readScalar(spec.element ?? 'text', item, zone);
    if (reading.fault !== undefined) return { fault: `Item ${index + 1}: ${reading.fault}` };
    value.push(reading.value);
  }
  return { value };
}
