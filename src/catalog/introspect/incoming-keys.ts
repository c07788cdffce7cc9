import { groupBy } from '../group-by.js';
import type { IncomingKey, ReferentialAction, TableName } from '../model.js';
import { tableId } from './schema.js';

export const ACTIONS = {
  a: 'no_action',
  r: 'restrict',
  c: 'cascade',
  n: 'set_null',
  d: 'set_default',
} as const satisfies Record<string, ReferentialAction>;

/** One row of `pg_inherits`. */
export interface ParentRow {
  readonly child: TableName;
  readonly parent: TableName;
  readonly partition: boolean;
}

export interface ConstraintRow {
  readonly name: string;
  readonly table: TableName;
  readonly target: TableName;
  readonly from: readonly string[];
  readonly to: readonly string[];
  readonly setOnDelete: readonly string[];
  readonly onDelete: keyof typeof ACTIONS;
  readonly onUpdate: keyof typeof ACTIONS;
  readonly period: boolean;
  readonly readable: boolean;
}

function byTable<T>(entries: readonly (readonly [TableName, T])[]): Map<string, T[]> {
  const groups = [...groupBy(entries, ([table]) => tableId(table))];
  return new Map(groups.map(([id, group]) => [id, group.map(([, value]) => value)]));
}

/** Makes a function that lists the tables reached from one by any number of these steps, nearest first. */
function reachable(steps: readonly (readonly [TableName, TableName])[]): (table: TableName) => TableName[] {
  const next = byTable(steps);
  return (table) => {
    const found = new Map([[tableId(table), table]]);
    for (const id of found.keys()) for (const other of next.get(id) ?? []) found.set(tableId(other), other);
    return [...found.values()].slice(1);
  };
}

export function ancestry(parents: readonly ParentRow[]): (table: TableName) => TableName[] {
  return reachable(parents.map(({ child, parent }) => [child, parent]));
}

/** See `Catalog.incomingKeys`. */
export function incomingKeys(
  constraints: readonly ConstraintRow[],
  parents: readonly ParentRow[],
): Map<string, IncomingKey[]> {
  const ancestorsOf = ancestry(parents);
  const partitionsOf = reachable(
    parents.flatMap(({ child, parent, partition }) => (partition ? [[parent, child]] : [])),
  );
  return byTable(
    constraints.flatMap(({ from, to, setOnDelete, onDelete, onUpdate, ...rest }) => {
      const key: IncomingKey = {
        ...rest,
        ancestors: ancestorsOf(rest.table),
        links: from.map((column, index) => ({ from: column, to: to[index] as string })),
        setOnDelete: setOnDelete.length > 0 ? setOnDelete : from,
        onDelete: ACTIONS[onDelete],
        onUpdate: ACTIONS[onUpdate],
      };
      return [key.target, ...ancestorsOf(key.target), ...partitionsOf(key.target)].map(
        (table) => [table, key] as const,
      );
    }),
  );
}
