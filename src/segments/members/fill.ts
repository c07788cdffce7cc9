import type { TableName } from '../../catalog/model.js';
import { fieldOperand, type Predicate } from '../../catalog/resolve/predicate.js';
import { operandSignature } from '../../catalog/resolve/signature.js';
import type { ColocatedSession } from '../../db/colocated.js';
import { sqlState } from '../../db/errors.js';
import type { HomeQueryable } from '../../db/home.js';
import { join, raw, render, sql, tableName } from '../../db/sql.js';
import { keyOf } from '../../stores/postgres/compile/expressions.js';
import { keyArrays } from '../../stores/postgres/compile/leaves.js';
import { isStoredAsIs, storedKeyType } from '../../stores/postgres/compile/member-columns.js';
import { indexKeys } from '../definitions/index-keys.js';
import { keyBatches } from '../definitions/keys.js';
import type { BuiltSet } from '../definitions/segment-row.js';
import { type Blueprint, uniqueBy } from '../planning/blueprint.js';
import { carriedNames, keyNames, selectMembers } from './member-table.js';

/** What a new table's columns cannot be used for. */
export type Filled = Pick<BuiltSet, 'recollated' | 'unordered'>;

const VALUE_TOO_LONG = '54000';

/** Streams a function's keys into a scratch table, so that they are never all in memory. */
async function stageKeys(
  session: ColocatedSession,
  blueprint: Blueprint,
  table: TableName,
  signal: AbortSignal,
): Promise<Predicate[]> {
  const { source, resource, row } = blueprint.segment;
  if (source.kind !== 'keys') return [];
  const key = keyOf({ resource, alias: '' });
  const columns = resource.key.map((field, index) => sql`${keyNames(blueprint)[index]} ${raw(storedKeyType(field))}`);
  await session.query(sql`CREATE UNLOGGED TABLE ${tableName(table)} (${join(columns)})`);
  for await (const batch of keyBatches(source.keys, resource, { signal })) {
    await session.query(sql`INSERT INTO ${tableName(table)} SELECT * FROM unnest(${keyArrays(key, batch)})`);
  }
  await session.query(sql`ANALYZE ${tableName(table)}`);
  return [{ kind: 'member', set: { table, carries: [], segment: row.name } }];
}

async function indexOrders(session: HomeQueryable, blueprint: Blueprint, table: TableName): Promise<void> {
  const operands = [
    ...blueprint.segment.resource.key.map((field) => isStoredAsIs(field) && operandSignature(fieldOperand(field))),
    ...blueprint.carried.map(operandSignature),
  ];
  const names = [...keyNames(blueprint), ...carriedNames(blueprint)];
  // An index serves its order backwards too, so directions are taken relative to the first.
  const indexes = blueprint.orders.map((order) =>
    order.map(({ operand, direction }) => ({
      place: operands.indexOf(operandSignature(operand)),
      direction: direction === order[0]?.direction ? 'ASC' : 'DESC',
    })),
  );
  for (const index of uniqueBy(indexes, (terms) => JSON.stringify(terms))) {
    if (
      index.every(({ place, direction }, position) => place === position && direction === 'ASC') &&
      index.length === keyNames(blueprint).length
    )
      continue;
    await session.query(sql`SAVEPOINT indexing`);
    try {
      const terms = index.map(({ place, direction }) => sql`${names[place]} ${raw(direction)}`);
      await session.query(sql`CREATE INDEX ON ${tableName(table)} (${join(terms)})`);
    } catch (error) {
      // Text too long for a B-tree is still carried, and sorted without an index.
      if (sqlState(error) !== VALUE_TOO_LONG) throw error;
      await session.query(sql`ROLLBACK TO SAVEPOINT indexing`);
    }
  }
}

/**
 * Takes the application's collations off the carried values, and gives their places. Only a computed field can bring
 * one, since the catalog does not know theirs.
 */
async function dropCollations(session: ColocatedSession, blueprint: Blueprint, table: TableName): Promise<number[]> {
  const collated = await session.query<{ place: number }>(sql`
    SELECT substr(attname, 2)::integer AS place FROM pg_attribute JOIN pg_collation c ON c.oid = attcollation
    WHERE attrelid = ${render(tableName(table)).text}::regclass AND attname LIKE 's%'
      AND collnamespace <> 'pg_catalog'::regnamespace`);
  for (const { place } of collated)
    await session.query(sql`ALTER TABLE ${tableName(table)} ALTER ${carriedNames(blueprint)[place]} TYPE text`);
  return collated.map(({ place }) => place);
}

/** Makes a member table inside the database. No member passes through this process. */
export async function fillMemberTable(
  session: ColocatedSession,
  blueprint: Blueprint,
  table: TableName,
  signal: AbortSignal,
): Promise<Filled> {
  const scratch = { ...table, name: `${table.name}_keys` };
  const among = await stageKeys(session, blueprint, scratch, signal);
  await session.query(sql`CREATE TABLE ${tableName(table)} AS ${selectMembers(blueprint, among)}`);
  if (among.length > 0) await session.query(sql`DROP TABLE ${tableName(scratch)}`);
  return { recollated: await dropCollations(session, blueprint, table) };
}

/** Indexes a member table that has been filled, and gives its size. */
export async function finishMemberTable(
  session: HomeQueryable,
  blueprint: Blueprint,
  table: TableName,
): Promise<number> {
  await indexKeys(session, tableName(table), blueprint.segment.resource);
  await indexOrders(session, blueprint, table);
  await session.query(sql`ANALYZE ${tableName(table)}`);
  const [counted] = await session.query<{ size: string }>(sql`SELECT count(*) AS size FROM ${tableName(table)}`);
  return Number(counted?.size);
}
