import type { ColumnSchema, ColumnType, Operator, PrimitiveTypes } from '@forestadmin/datasource-toolkit';
import type { Resource } from '../../../../catalog/model.js';
import { operatorsOf } from '../../../../catalog/resolve/properties.js';
import type { FieldType } from '../../../../query/operators.js';
import { isRequired, whyReadOnly } from '../../../core/writer/values/editable.js';
import { OPERATORS, type Translated } from './operators.js';
import type { ForestColumn } from './shape.js';

const TYPES: Readonly<Record<FieldType, PrimitiveTypes>> = {
  text: 'String',
  integer: 'Number',
  bigint: 'Number',
  decimal: 'Number',
  float: 'Number',
  boolean: 'Boolean',
  date: 'Dateonly',
  timestamp: 'Date',
  time: 'Time',
  // Forest's own type refuses the UUIDs that PostgreSQL holds but that follow no version of the standard.
  uuid: 'String',
  enum: 'Enum',
  json: 'Json',
  array: 'Json',
};

/** Types that Forest can safely use in an ID. It would round a long number, and so reach the wrong record. */
const SAFE_IN_KEYS: readonly FieldType[] = ['integer', 'date', 'timestamp', 'time'];

export function columnTypeOf({ property, field, identifies }: ForestColumn): ColumnType {
  if (identifies && !SAFE_IN_KEYS.includes(property.type)) return 'String';
  return field?.element && field.element !== 'json' ? [TYPES[field.element]] : TYPES[property.type];
}

function filterOperatorsOf({ property }: ForestColumn): Set<Operator> {
  const ours = operatorsOf(
    'source' in property
      ? { kind: 'subject', subject: { field: property }, masked: false }
      : { kind: 'virtual', virtual: property },
  );
  return new Set((Object.keys(OPERATORS) as Translated[]).filter((name) => ours.includes(OPERATORS[name].needs)));
}

export function columnSchema(column: ForestColumn, resource: Resource, writable: boolean): ColumnSchema {
  const { property, field } = column;
  const isReadOnly = !writable || resource.readOnly || !field || whyReadOnly(resource, field, 'create') !== undefined;
  const isKey = field !== undefined && resource.key.includes(field);
  const columnType = columnTypeOf(column);
  const choices = 'choices' in property ? property.choices : undefined;
  return {
    type: 'Column',
    columnType,
    // The agent refuses every value for the few operators that JSON could have.
    filterOperators: columnType === 'Json' ? new Set() : filterOperatorsOf(column),
    enumValues:
      columnType === 'String' ? undefined : choices?.map((one) => (typeof one === 'string' ? one : one.value)),
    isPrimaryKey: isKey,
    isReadOnly,
    isSortable: field?.sortable ?? true,
    isGroupable: property.type !== 'json' && property.type !== 'array',
    allowNull: field?.nullable ?? property.type === 'enum',
    validation: !isReadOnly && isRequired(resource, field) ? [{ operator: 'Present' }] : [],
  };
}

/** A column of the bridge's own making. */
export function addedColumn(columnType: ColumnType, isPrimaryKey: boolean): ColumnSchema {
  const filterOperators = new Set<Operator>(['Equal', 'In']);
  return { type: 'Column', columnType, filterOperators, isPrimaryKey, isReadOnly: true, isGroupable: false };
}
