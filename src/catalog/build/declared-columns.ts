import type { FieldDefinition } from '../define/definition.js';
import type { Origin } from '../draft/draft.js';
import { groupBy } from '../group-by.js';
import { tableId } from '../introspect/schema.js';
import type { TableName } from '../model.js';

/** Each of a thousand resources would otherwise search all the others. */
const indexes = new WeakMap<readonly Origin[], Map<string, Origin[]>>();

type DeclaredColumn = FieldDefinition & { readonly column: string };

function originsOf(table: TableName, origins: readonly Origin[]): Origin[] {
  const byTable = indexes.get(origins) ?? groupBy(origins, (other) => tableId(other.schema.table));
  indexes.set(origins, byTable);
  return byTable.get(tableId(table)) ?? [];
}

function columnsIn({ definition, entity, withheld = [] }: Origin): DeclaredColumn[] {
  return [
    ...withheld.map((column) => ({ column, secret: true })),
    ...Object.entries(definition.fields ?? {}).map(([name, field]) => {
      return { ...field, column: entity?.findColumnWithPropertyPathStrict(name)?.databaseName ?? name };
    }),
  ];
}

/** Whether it is a table, and not one of the views in between. */
function isStored(table: TableName, origins: readonly Origin[]): boolean {
  return originsOf(table, origins).some(({ schema }) => !schema.reads);
}

/**
 * The secrets that a view takes over from the columns that it reads. PostgreSQL does not record which of the view's
 * columns shows which, so a whole secret goes by its name, and secret keys are left out of all the view's JSON.
 */
function readByView({ schema, definition }: Origin, origins: readonly Origin[]): DeclaredColumn[] {
  const open = schema.columns.filter(({ name }) => definition.fields?.[name]?.secret !== false);
  const { reads = [] } = schema;
  // A view keeps the name that a column had when the view was made.
  const readsRenamed = reads.some(({ table, column }) =>
    originsOf(table, origins).some(({ withheld }) => withheld?.includes(column)),
  );
  const untraced = readsRenamed
    ? open.filter(({ name }) => !reads.some(({ table, column }) => column === name && isStored(table, origins)))
    : [];
  const traced = reads.flatMap(({ table, column }) =>
    originsOf(table, origins)
      .flatMap((origin) => ownColumns(origin, origins))
      .filter((declared) => declared.column === column)
      .flatMap(({ secret, secretPaths }) =>
        open.flatMap(({ name, type }): DeclaredColumn[] => {
          if (secret) return name === column ? [{ column, secret }] : [];
          if (!secretPaths?.length) return [];
          if (type === 'json') return [{ column: name, secretPaths }];
          return name === column ? [{ column, secret: true }] : [];
        }),
      ),
  );
  return [...traced, ...untraced.map(({ name }) => ({ column: name, secret: true }))];
}

/** What definitions say of each column, on this table or on one that it inherits from. */
function ownColumns({ schema }: Origin, origins: readonly Origin[]): DeclaredColumn[] {
  return [schema.table, ...schema.ancestors].flatMap((table) => originsOf(table, origins)).flatMap(columnsIn);
}

export function declaredColumns(origin: Origin, origins: readonly Origin[]): DeclaredColumn[] {
  return [...ownColumns(origin, origins), ...readByView(origin, origins)];
}
