import type { Format } from './formats.js';
import { type FieldType, NUMBER_TYPES } from './operators.js';

const TEXT: readonly FieldType[] = ['text'];
const TYPES: Readonly<Record<Format['kind'], readonly FieldType[]>> = {
  money: NUMBER_TYPES,
  percent: NUMBER_TYPES,
  duration: NUMBER_TYPES,
  bytes: NUMBER_TYPES,
  url: TEXT,
  email: TEXT,
  phone: TEXT,
  country: ['text', 'enum'],
  markdown: TEXT,
  code: ['text', 'json'],
  file: TEXT,
  image: TEXT,
  labels: ['text', 'enum', 'integer', 'bigint', 'boolean'],
};

export function suitsField(kind: Format['kind'], field: { type: FieldType; element?: FieldType }): boolean {
  return TYPES[kind].includes(kind === 'labels' ? (field.element ?? field.type) : field.type);
}
