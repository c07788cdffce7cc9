import type { Field } from '../../catalog/model.js';
import type { Operand } from '../../catalog/resolve/predicate.js';
import { parseExactJson, type Value } from '../../query/exact-json.js';
import type { FieldType } from '../../query/operators.js';

type Elements = string | null | Elements[];

const TIMESTAMP = /^(\S+) ([\d:]{8})(?:\.(\d+))?(?:\+00)?( BC)?$/;

/** Converts PostgreSQL's text for a value, as printed in UTC and the ISO style, to the form that the API uses. */
function decodeText(type: FieldType, text: string): Value {
  switch (type) {
    case 'integer':
      return Number(text);
    case 'float':
      return Number.isFinite(Number(text)) ? Number(text) : text;
    case 'boolean':
      return text.startsWith('t');
    case 'timestamp': {
      const [, date, time, fraction = '', era = ''] = TIMESTAMP.exec(text) ?? [];
      return date === undefined ? text : `${date}T${time}.${fraction.padEnd(6, '0')}Z${era}`;
    }
    case 'json':
      return parseExactJson(text);
    default:
      return text;
  }
}

function decodeElements(type: FieldType, elements: Elements): Value {
  if (Array.isArray(elements)) return elements.map((element) => decodeElements(type, element));
  return elements === null ? null : decodeText(type, elements);
}

export function decodeValue(operand: Operand, text: string | null): Value {
  if (text === null) return null;
  if (operand.kind === 'cases') return operand.cases[Number(text)]?.value ?? null;
  const { field, path } = operand.subject;
  if (path) return parseExactJson(text);
  if (field.type === 'array') return decodeElements(field.element ?? 'text', JSON.parse(text) as Elements);
  return decodeText(field.type, text);
}

export function decodeKeyPart({ type }: Field, text: string | null): string {
  if (type === 'boolean') return String(text === 't');
  return type === 'timestamp' && text !== null ? (decodeText(type, text) as string) : (text ?? '');
}
