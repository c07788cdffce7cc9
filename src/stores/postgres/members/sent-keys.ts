import type { Resource } from '../../../catalog/model.js';
import type { Selection } from '../../../catalog/resolve/selection.js';
import type { TextReader, TextRow } from '../../../db/database.js';
import { join, raw, type Sql, sql } from '../../../db/sql.js';
import { numbered } from '../compile/expressions.js';
import { storedKeyType } from '../compile/member-columns.js';
import type { BothSides } from './both-sides.js';
import { type Chunk, chunksFrom } from './chunks.js';
import type { Apart } from './member-rows.js';

/** Counts the settings that a transaction has filled, so that a second set of members does not overwrite the first. */
const FILLED = raw("'backroom.members_filled'");

/** The columns `k0…` of a member table, out of one array for each. */
export function unnested({ key }: Resource, arrays: readonly Sql[]): Sql[] {
  const columns = key.map(storedKeyType).map((type, index) =>
    // An array of arrays would be flattened.
    type.endsWith('[]')
      ? sql`unnest(${arrays[index]}::text[])::${raw(type)}`
      : sql`unnest(${arrays[index]}::${raw(type)}[])`,
  );
  return numbered('k', columns);
}

/** The plan, with `rows` standing in for its member table. It compiles for the source as it would for one database. */
export function withSent<Plan extends Selection>(plan: Apart<Plan>, rows: Sql, count: number): Plan {
  const { segment, table } = plan.members;
  return { ...plan, members: { segment, table, carries: [], sent: { rows: rows.parts, count } } };
}

/** The plan over one chunk, whose keys are bound to the statement. */
export function withChunk<Plan extends Selection>(plan: Apart<Plan>, { columns, count }: Chunk): Plan {
  const arrays = columns.map((array) => sql`${array}`);
  return withSent(plan, sql`SELECT ${join(unnested(plan.resource, arrays))}`, count);
}

/**
 * The plan over every chunk, for statements in the transaction that `session` has open. Several chunks are put in
 * settings that last for that transaction. Unlike a temporary table these need no right, leave nothing, and work on a
 * standby. One statement then sees all the members, while this process holds one chunk at a time.
 */
export async function withAllChunks<Plan extends Selection>(
  session: TextReader,
  plan: Apart<Plan>,
  first: Chunk,
): Promise<Plan> {
  if (!first.next) return withChunk(plan, first);
  const selects: Sql[] = [];
  const [[before] = []] = await session.text(sql`SELECT current_setting(${FILLED}, true)`);
  let [filled, total] = [Number(before ?? 0), 0];
  for await (const { columns, count } of chunksFrom(first)) {
    const names = columns.map(() => raw(`'backroom.members_${filled++}'`));
    const fills = names.map((name, index) => sql`set_config(${name}, ${columns[index]}, true) IS NULL`);
    await session.text(sql`SELECT ${join(fills)}, set_config(${FILLED}, ${String(filled)}, true)`);
    const arrays = names.map((name) => sql`current_setting(${name})`);
    selects.push(sql`SELECT ${join(unnested(plan.resource, arrays))}`);
    total += count;
  }
  return withSent(plan, join(selects, ' UNION ALL '), total);
}

/** Runs one statement on the source over every chunk. A single chunk takes a single round trip. */
export function overAllChunks<Plan extends Selection>(
  sides: BothSides,
  plan: Apart<Plan>,
  first: Chunk,
  compile: (plan: Plan) => Sql,
): Promise<TextRow[]> {
  if (!first.next) return sides.source.text(compile(withChunk(plan, first)));
  return sides.together(async (session) => session.text(compile(await withAllChunks(session, plan, first))));
}
