import type { Field } from '../../../catalog/model.js';
import type { Selection } from '../../../catalog/resolve/selection.js';
import type { HomeSession } from '../../../db/home.js';
import { identifier, join, raw, type Sql, sql } from '../../../db/sql.js';
import { digestOf } from '../../../stores/postgres/compile/digest.js';
import { keyOf } from '../../../stores/postgres/compile/expressions.js';
import { select } from '../../../stores/postgres/compile/list.js';
import { decodeKeyPart } from '../../../stores/postgres/decode.js';
import { GIVEN, givenRows } from '../../../stores/postgres/write/cells.js';
import { matchesGiven } from '../../../stores/postgres/write/find-rows.js';
import type { Lookups } from '../writer/lookups.js';
import { printedKey } from './printed-key.js';

// Where the home cannot test the records, keys travel between the two databases a batch at a time.

const BATCH = 5000;

export interface StoredTarget {
  readonly run: string;
  readonly n: number;
  readonly key: readonly string[];
  readonly digest: Buffer | null;
}

/** A selection to test targets against. With `unchanged`, these fields must also be as they were when it was frozen. */
export interface TargetTest extends Selection {
  readonly unchanged?: { readonly fields: readonly Field[] | undefined };
}

/** The selection's keys are read through a cursor, so that they are those of one moment. */
export function freezeInBatches(
  home: HomeSession,
  lookups: Lookups,
  run: string,
  selection: Selection,
  fields: readonly Field[] | undefined,
  limit: number,
): Promise<number> {
  return lookups.onceOn(selection.resource, async (session) => {
    const { from, where } = select(await lookups.localize(session, selection), 'most');
    const order = join(keyOf(from.root).map((key) => key.sql));
    await session.query(sql`SET LOCAL cursor_tuple_fraction = 1`);
    await session.query(sql`
      DECLARE targets NO SCROLL CURSOR FOR
      SELECT ${printedKey(from.root)}::text AS key, encode(${digestOf(fields, from.root.alias)}, 'hex') AS digest
      FROM ${from.toSql()} WHERE ${where} ORDER BY ${order} LIMIT ${limit}`);
    for (let count = 0; ; count += BATCH) {
      const rows = await session.query<{ key: string; digest: string | null }>(raw(`FETCH ${BATCH} FROM targets`));
      await home.query(sql`
        INSERT INTO backroom.action_targets (run_id, n, key, digest)
        SELECT ${run}::uuid, ${count}::integer + place, key::text[], decode(digest, 'hex')
        FROM unnest(${rows.map(({ key }) => key)}::text[], ${rows.map(({ digest }) => digest)}::text[])
          WITH ORDINALITY given(key, digest, place)`);
      if (rows.length < BATCH) return count + rows.length;
    }
  });
}

export function readTargets(home: HomeSession, runs: readonly string[], numbers: Sql): Promise<StoredTarget[]> {
  return home.query(sql`
    SELECT run_id AS run, n, key, digest FROM backroom.action_targets
    WHERE run_id = ANY(${runs}::uuid[]) AND ${numbers} AND key IS NOT NULL`);
}

/** The targets whose records pass the test. One is given twice if two rows have its key, as a join would. */
export async function passing(
  lookups: Lookups,
  targets: readonly StoredTarget[],
  { resource, where, unchanged }: TargetTest,
): Promise<StoredTarget[]> {
  if (targets.length === 0) return [];
  const printed = targets.map(({ key }) => key);
  const rows = await lookups.on(resource, async (session) => {
    const keys = printed.map((key) => resource.key.map((field, index) => decodeKeyPart(field, key[index] ?? null)));
    const { from, where: test } = select(await lookups.localize(session, { resource, where }, keys));
    const { alias } = from.root;
    from.add(sql`JOIN ${givenRows(resource.key.length, printed)} ON ${matchesGiven(resource.key, alias)}`);
    return session.query<{ n: number; digest: Buffer | null }>(sql`
      SELECT ${identifier(GIVEN, 'n')}::integer, ${digestOf(unchanged?.fields, alias)} AS digest
      FROM ${from.toSql()} WHERE ${test}`);
  });
  return rows.flatMap(({ n, digest }) => {
    const target = targets[n - 1] as StoredTarget;
    return !unchanged || (digest && target.digest?.equals(digest)) ? target : [];
  });
}

/**
 * Tests the targets of some runs, the first ones of each first, and gives those that pass, a batch at a time. With `until`
 * set to `first`, it leaves a run once one of its targets has passed.
 */
export async function* walkTargets(
  home: HomeSession,
  lookups: Lookups,
  runs: readonly string[],
  test: TargetTest,
  until: 'first' | 'last',
): AsyncGenerator<StoredTarget[]> {
  for (let start = 0; start < runs.length; start += BATCH) {
    let open = runs.slice(start, start + BATCH);
    for (let after = 0; open.length > 0;) {
      const last = after + Math.floor(BATCH / open.length);
      const targets = await readTargets(home, open, sql`n > ${after} AND n <= ${last}`);
      const passed = await passing(lookups, targets, test);
      yield passed;
      const decided = new Set(until === 'first' ? passed.map(({ run }) => run) : []);
      open = targets.flatMap(({ run, n }) => (n === last && !decided.has(run) ? run : []));
      after = last;
    }
  }
}
