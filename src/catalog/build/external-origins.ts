import { quote } from '../../query/problem.js';
import { type Store, storeField } from '../custom-store.js';
import type { ResourceDefinition } from '../define/definition.js';
import type { Origin } from '../draft/draft.js';
import { addMistake, type Report, unknownName } from '../draft/report.js';
import type { ExternalField, ExternalShape } from '../external.js';
import type { ColumnSchema } from '../introspect/schema.js';
import { mergeDefinitions } from './merge-definitions.js';

/** The shapes of OpenSearch indices, which have to be read from the cluster beforehand. */
export type IndexShapes = ReadonlyMap<ResourceDefinition, ExternalShape>;

function shapeOf(store: Store): ExternalShape {
  const fields = Object.entries(store.fields).map(([name, field]): [string, ExternalField] => [
    name,
    { ...storeField(field), indexed: store.pushDown?.sorts?.includes(name) === true },
  ]);
  return { external: { kind: 'store', store }, fields: Object.fromEntries(fields), key: store.key };
}

function columnOf(name: string, field: ExternalField, key: readonly string[]): ColumnSchema {
  const { type, array, choices, operators, indexed } = field;
  return {
    name,
    type: array ? 'array' : type,
    element: array ? type : undefined,
    choices,
    operators,
    indexed,
    nullable: !key.includes(name) && field.nullable !== false,
    sortable: !array && type !== 'json' && field.sortable !== false,
    sqlType: type,
    oid: 0,
    hasDefault: false,
    generated: true,
    mayInsert: false,
    mayUpdate: false,
  };
}

function* faultsOf({ external, key }: ExternalShape, columns: readonly ColumnSchema[]): Generator<string> {
  const { filters = {}, sorts = [] } = (external.kind === 'store' && external.store.pushDown) || {};
  const names = columns.map(({ name }) => name);
  for (const name of [...key, ...sorts, ...Object.keys(filters)]) {
    if (!names.includes(name)) yield unknownName('field', name, names);
  }
  for (const { name, type, element, choices, sortable } of columns) {
    if (((element ?? type) === 'enum') !== (choices !== undefined))
      yield `${quote(name)} needs both the type \`enum\` and \`choices\`, or neither.`;
    if (!sortable && [...key, ...sorts].includes(name)) yield `${quote(name)} cannot be sorted.`;
  }
}

/** The options in this definition that a resource in another store cannot have, because they need SQL. */
function unavailable({ computed, mirror, key, fields = {} }: ResourceDefinition): string[] {
  const used = {
    computed,
    mirror,
    key,
    'the `type` of a field': Object.values(fields).some((field) => field?.type),
  };
  return Object.entries(used).flatMap(([option, value]) => (value ? option : []));
}

/** The resources whose rows are in another store. Each gets a placeholder table, which no statement may use. */
export function externalOrigins(
  definitions: readonly ResourceDefinition[],
  indices: IndexShapes,
  report: Report,
): Origin[] {
  return [...new Set(definitions)].flatMap((definition) => {
    const { store, name = '' } = definition;
    const shape = store && ('openSearch' in store ? indices.get(definition) : shapeOf(store));
    if (!shape) return [];
    const { external, key } = shape;
    const columns = Object.entries(shape.fields).map(([column, field]) => columnOf(column, field, key));
    for (const fault of faultsOf(shape, columns)) addMistake(report, name, 'store', fault);
    for (const option of unavailable(definition))
      addMistake(report, name, option, 'it does not apply to a resource in this store.');
    const table = { schema: '', name, kind: 'external' } as const;
    const schema = {
      table,
      visible: false,
      columns,
      key,
      uniques: [],
      foreignKeys: [],
      ancestors: [],
      hasChildren: false,
    };
    return { name, schema, external, primary: true, definition: mergeDefinitions(name, [definition], report) };
  });
}
