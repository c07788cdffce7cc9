import { ALWAYS, conjunctsOf } from '../../catalog/resolve/predicate.js';
import type { Execution, Session, TextRow } from '../../db/database.js';
import type { HomeSession } from '../../db/home.js';
import { join, raw, type Sql, sql, tableName } from '../../db/sql.js';
import { NARROW_PIECE } from '../../db/text-query.js';
import { localPart, reachesOperand } from '../../stores/federation/reach.js';
import { unlessTooMany } from '../../stores/federation/too-many-keys.js';
import { keyNames, selectMembers } from '../members/member-table.js';
import type { Blueprint } from '../planning/blueprint.js';
import { BATCH_ROWS, decodeKeys, Judge, type Sink } from './judge.js';
import type { ApartParts } from './parts.js';

/** The session is free for other statements between two batches. */
async function* inBatches(session: Session, select: Sql): AsyncGenerator<TextRow[]> {
  await session.query(sql`SET LOCAL cursor_tuple_fraction = 1`);
  await session.query(sql`DECLARE candidates NO SCROLL CURSOR FOR ${select}`);
  for (let rows; (rows = await session.text(sql`FETCH ${raw(String(BATCH_ROWS))} FROM candidates`)).length > 0;)
    yield rows;
  await session.query(sql`CLOSE candidates`);
}

/**
 * Hands over every row that a member table should hold, in the cheapest of three ways:
 *
 * - If the other databases have few keys that matter, one statement is given those, and streams the members.
 * - If the rule demands membership of a large list or segment, that is walked in batches, through `home` if it is given.
 * - Otherwise the resource's rows that pass the local part of the rule are walked in batches.
 */
export async function readAllMembers(
  parts: ApartParts,
  blueprint: Blueprint,
  execution: Execution,
  sink: Sink,
  home?: HomeSession,
): Promise<void> {
  const { resource } = blueprint.segment;
  const local = await parts.federation.localize({ resource, where: blueprint.where }, execution).catch(unlessTooMany);
  const whole = local?.where;
  const demanded = conjunctsOf(blueprint.where).find((part) => part.kind === 'member');
  await parts.sources.of(resource).transaction('READ ONLY', execution, async (source) => {
    if (whole && blueprint.carried.every((operand) => reachesOperand(resource, operand))) {
      const statement = selectMembers({ ...blueprint, where: whole }, []);
      for await (const { rows } of source.pieces(statement, undefined, NARROW_PIECE)) await sink(rows);
      return;
    }
    const where = whole ?? localPart(resource, blueprint.where);
    const batches =
      !whole && demanded && home
        ? inBatches(home, sql`SELECT ${join(keyNames(blueprint))} FROM ${tableName(demanded.set.table)}`)
        : inBatches(source, selectMembers({ ...blueprint, where, carried: [] }, []));
    const judge = new Judge(parts, whole ? { ...blueprint, where: ALWAYS } : blueprint, execution, source);
    for await (const rows of batches) await judge.members(decodeKeys(resource, rows), sink);
  });
}
