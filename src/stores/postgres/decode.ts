import { holdsBytes } from '../../catalog/field-facts.js';
import type { Field } from '../../catalog/model.js';
import type { Operand, Subject } from '../../catalog/resolve/predicate.js';
import { zoneOf } from '../../catalog/type-operators.js';
import { parseExactJson, type Value } from '../../query/exact-json.js';
import type { FieldType } from '../../query/operators.js';
import { Cut } from '../../query/cut.js';
import { instantOfPrinted } from '../values/clocks.js';

type Elements = string | null | Elements[];

/** Fails the read, which makes the gate reload the catalog and try again. */
function retyped(type: FieldType): never {
  throw new Error(`A column that the catalog knows as ${type} holds another type.`);
}

/** Converts PostgreSQL's text for a value, as printed in the ISO style, to the form that the API uses. */
function decodeText(type: FieldType, text: string, zone?: string): Value {
  switch (type) {
    case 'integer':
      return Number.isSafeInteger(Number(text)) && text !== '' ? Number(text) : retyped(type);
    case 'float':
      return Number.isFinite(Number(text)) ? Number(text) : text;
    case 'boolean':
      return /^(t|f|true|false)$/.test(text) ? text.startsWith('t') : retyped(type);
    case 'timestamp':
      return instantOfPrinted(text, zone);
    case 'json':
      return parseExactJson(text);
    default:
      return text;
  }
}

function decodeElements(type: FieldType, elements: Elements, zone?: string): Value {
  if (Array.isArray(elements)) return elements.map((element) => decodeElements(type, element, zone));
  return elements === null ? null : decodeText(type, elements, zone);
}

/** Reads what `cutValue` gives. */
function decodeCut(subject: Subject, text: string): Value {
  const colon = text.indexOf(':');
  const [size, rest] = [Number(text.slice(0, colon)), text.slice(colon + 1)];
  if (colon === 0) return decodeSubject(subject, rest);
  const cut = new Cut(holdsBytes(subject.field) ? { size, version: rest || undefined } : { size, preview: rest });
  return cut as unknown as Value;
}

function decodeSubject({ field, path }: Subject, text: string): Value {
  if (path) return parseExactJson(text);
  if (field.type === 'array')
    return decodeElements(field.element ?? 'text', JSON.parse(text) as Elements, zoneOf(field));
  return decodeText(field.type, text);
}

export function decodeValue(operand: Operand, text: string | null): Value {
  if (text === null) return null;
  if (operand.kind === 'cases') return operand.cases[Number(text)]?.value ?? null;
  return (operand.subject.cut ? decodeCut : decodeSubject)(operand.subject, text);
}

export function decodeKeyPart(field: Field, text: string | null): string {
  const { type } = field;
  if (type === 'boolean') return String(text === 't');
  return type === 'timestamp' && text !== null ? instantOfPrinted(text, zoneOf(field)) : (text ?? '');
}
