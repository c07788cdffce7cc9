import { propertyName } from '../../query/ast.js';
import { quote } from '../../query/problem.js';
import type { ComputedDefinition, FieldDefinition } from '../define/definition.js';
import { columnField } from '../draft/column-field.js';
import type { Draft, Origin } from '../draft/draft.js';
import { addMistake, type Report, unknownName } from '../draft/report.js';
import { labelOf } from '../draft/words.js';
import { entityFields } from '../entities/entity-fields.js';
import { fieldOfColumn } from '../field-facts.js';
import type { Field } from '../model.js';
import { secretsOf, withSecretPaths } from './secrets.js';

/** PostgreSQL's error for each computed field that it rejects, by resource and field. */
export type ComputedFaults = ReadonlyMap<string, ReadonlyMap<string, string>>;

const SQL_TYPES: Readonly<Record<ComputedDefinition['type'], string>> = {
  text: 'text',
  integer: 'integer',
  bigint: 'bigint',
  decimal: 'numeric',
  float: 'double precision',
  boolean: 'boolean',
  date: 'date',
  timestamp: 'timestamp with time zone',
  time: 'time without time zone',
  uuid: 'uuid',
  json: 'jsonb',
};

export function draftOf(origin: Origin, origins: readonly Origin[], faults: ComputedFaults, report: Report): Draft {
  const { name: resource, schema, entity, definition } = origin;
  const stored = entity ? entityFields(entity, schema, report) : schema.columns.map((column) => columnField(column));
  const fields = new Map(stored.map((field) => [field.name, field]));

  // If a later migration adds a column with a name that the definition uses, the definition wins, so that rules keep
  // their meaning.
  for (const option of ['computed', 'virtual', 'relations'] as const) {
    for (const name of Object.keys(definition[option] ?? {})) {
      if (fields.delete(name)) addMistake(report, resource, option, `${quote(name)} is already a field.`);
    }
  }
  for (const [name, computed] of Object.entries(definition.computed ?? {})) {
    const fault = faults.get(resource)?.get(name);
    if (fault) addMistake(report, resource, `computed ${quote(name)}`, `${fault}.`);
    else fields.set(name, computedField(name, computed));
  }
  for (const [name, changes = {}] of Object.entries(definition.fields ?? {})) {
    const field = fields.get(name);
    if (field) fields.set(name, { ...retyped(field, changes.type), label: changes.label ?? field.label });
    else addMistake(report, resource, 'fields', unknownName('field', name, fields.keys()));
  }
  const marked = withSecretPaths(origin, [...fields.values()], origins, report);
  for (const field of marked.fields) fields.set(field.name, field);
  const secrets = [...new Set([...secretsOf(origin, marked.fields, origins, report), ...marked.unfit])];
  for (const name of secrets) fields.delete(name);
  return { ...origin, fields, secrets, key: keyOf(origin, fields, report) };
}

function computedField(name: string, { label, type, sql, dependsOn }: ComputedDefinition): Field {
  return {
    name,
    label: label ?? labelOf(name),
    type,
    nullable: true,
    sortable: type !== 'json',
    source: { kind: 'computed', sql, sqlType: SQL_TYPES[type], dependsOn },
  };
}

function retyped(field: Field, type: FieldDefinition['type']): Field {
  if (type === undefined || type === field.type) return field;
  const source: Field['source'] =
    field.source.kind === 'column'
      ? { ...field.source, cast: SQL_TYPES[type], indexed: false }
      : { ...field.source, sqlType: SQL_TYPES[type] };
  const sortable = field.sortable && type !== 'json';
  return { ...field, type, element: undefined, choices: undefined, names: undefined, sortable, source };
}

/** The key's fields, or none if any is missing, because part of a key could match several rows. */
function keyOf(origin: Origin, fields: ReadonlyMap<string, Field>, report: Report): Field[] {
  const { name: resource, schema, entity, definition } = origin;
  const declared = definition.key?.map(propertyName).map((name) => {
    const field = fields.get(name);
    if (field?.source.kind === 'column') return field;
    const detail = field ? `${quote(name)} is not a column.` : unknownName('field', name, fields.keys());
    addMistake(report, resource, 'key', detail);
    return undefined;
  });
  const columns = entity?.primaryColumns.length
    ? entity.primaryColumns.map((column) => column.databaseName)
    : schema.key;
  const key = declared ?? columns.map((column) => fieldOfColumn(fields, column));
  return key.every((field) => field !== undefined) ? key : [];
}
