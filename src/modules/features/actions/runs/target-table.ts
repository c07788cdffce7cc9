import type { Resource } from '../../../../catalog/model.js';
import { fieldOperand, type Predicate } from '../../../../catalog/resolve/predicate.js';
import type { Queryable } from '../../../../db/database.js';
import { EMPTY, join, raw, type Sql, sql } from '../../../../db/sql.js';
import { encodeKey } from '../../../../query/record-key.js';
import { keyOf, shown } from '../../../../stores/postgres/compile/expressions.js';
import { select } from '../../../../stores/postgres/compile/list.js';
import { shownValue } from '../../../../stores/postgres/compile/operands.js';
import { decodeKeyPart } from '../../../../stores/postgres/decode.js';
import { matchesGiven } from '../../../../stores/postgres/write/find-rows.js';
import type { Selection } from '../../../../stores/query-engine.js';
import { columnFields } from '../../../core/writer/write-context.js';
import { approvalOf } from '../define/definition.js';
import type { BoundAction } from '../define/find-action.js';
import type { Result } from './results.js';

export interface Target {
  readonly n: number;
  readonly key: string;
  /** Of the record when it was frozen, for an action that has an approval rule. */
  readonly digest: Buffer | null;
}

/** A hash of the fields whose change takes a record out of a request. */
export function digestOf({ resource, action }: BoundAction, alias: string): Sql {
  const rule = approvalOf(action);
  if (!rule) return raw('NULL::bytea');
  const fields = rule.watch?.flatMap((name) => resource.fields.get(name) ?? []) ?? columnFields(resource);
  return sql`sha256(convert_to(ROW(${join(fields.map((field) => shown(field, alias).sql))})::text, 'UTF8'))`;
}

/** A key as the API gives it, from its parts as PostgreSQL prints them. */
export function keyFrom({ key }: Resource, parts: readonly string[]): string {
  return encodeKey(key.map((field, index) => decodeKeyPart(field, parts[index] ?? null)));
}

/** `FROM … WHERE …` for the rows that meet a condition, each joined to its `target` in a run. */
export function targetRows(runId: Sql, selection: Selection, among = EMPTY): { rows: Sql; alias: string } {
  const { from, where } = select(selection);
  const { alias } = from.root;
  const on = matchesGiven(selection.resource.key, alias, (index) => raw(`(target.key[${index + 1}])`));
  // OFFSET keeps the keys of other runs, which may be of other types, away from the cast.
  from.add(sql`JOIN (SELECT * FROM backroom.action_targets WHERE run_id = ${runId} ${among} OFFSET 0) target ON ${on}`);
  return { rows: sql`FROM ${from.toSql()} WHERE ${where}`, alias };
}

/** Whether a target that is still as it was frozen meets the condition. */
export async function anyTarget(
  database: Queryable,
  id: string,
  subject: BoundAction,
  where: Predicate,
): Promise<boolean> {
  const { rows, alias } = targetRows(sql`${id}`, { resource: subject.resource, where });
  const found = await database.query(sql`SELECT ${rows} AND target.digest = ${digestOf(subject, alias)} LIMIT 1`);
  return found.length > 0;
}

/** Numbers the targets from 1 in key order, so that two runs lock shared records in the same order. */
export async function insertTargets(
  database: Queryable,
  id: string,
  subject: BoundAction,
  selection: Selection,
  limit: number,
): Promise<number> {
  const { from, where } = select(selection, 'most');
  const parts = subject.resource.key.map((field) => sql`format('%s', ${shownValue(fieldOperand(field), from.root)})`);
  const order = join(keyOf(from.root).map((key) => key.sql));
  const [row] = await database.query<{ count: number }>(sql`
    WITH added AS (
      INSERT INTO backroom.action_targets (run_id, n, key, digest)
      SELECT ${id}::uuid, row_number() OVER (ORDER BY ${order}), ARRAY[${join(parts)}], ${digestOf(subject, from.root.alias)}
      FROM ${from.toSql()} WHERE ${where} LIMIT ${limit} RETURNING 1)
    SELECT count(*)::integer FROM added`);
  return row?.count ?? 0;
}

/** Adds, after the targets, the keys that the request named in vain. */
export async function insertSkipped(
  database: Queryable,
  id: string,
  after: number,
  skipped: ReadonlyMap<string, Result>,
): Promise<void> {
  if (skipped.size === 0) return;
  const rows = [...skipped].map(([named, result], index) => ({ run_id: id, n: after + index + 1, named, ...result }));
  await database.query(sql`
    INSERT INTO backroom.action_targets
    SELECT * FROM json_populate_recordset(NULL::backroom.action_targets, ${JSON.stringify(rows)})`);
}

export async function pendingTargets(
  database: Queryable,
  id: string,
  resource: Resource,
  after: number,
  limit: number,
): Promise<Target[]> {
  const rows = await database.query<Omit<Target, 'key'> & { key: string[] }>(sql`
    SELECT n, key, digest FROM backroom.action_targets
    WHERE run_id = ${id} AND n > ${after} AND n <= ${after + limit} AND status IS NULL ORDER BY n`);
  return rows.map((row) => ({ ...row, key: keyFrom(resource, row.key) }));
}

/** Stores the results of the targets that follow `after`. */
export async function saveResults(
  database: Queryable,
  id: string,
  after: number,
  results: readonly Result[],
): Promise<void> {
  const rows = results.map((result, index) => ({ n: after + index + 1, ...result }));
  await database.query(sql`
    UPDATE backroom.action_targets t SET status = given.status, code = given.code, message = given.message
    FROM json_populate_recordset(NULL::backroom.action_targets, ${JSON.stringify(rows)}) given
    WHERE t.run_id = ${id} AND t.n > ${after} AND t.n <= ${after + rows.length} AND t.n = given.n`);
}
