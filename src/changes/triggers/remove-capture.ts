import type { Colocated } from '../../db/colocated.js';
import type { Queryable } from '../../db/database.js';
import { SCHEMA } from '../../db/home.js';
import { identifier, raw, sql } from '../../db/sql.js';
import { Problem } from '../../query/problem.js';
import { capturedTopics, type Subscriptions } from '../subscriptions.js';
import { CAPTURE_PREFIX, captureName } from '../tables/capture-name.js';
import { captureBody } from './capture-function.js';
import { type CapturedRelation, columnsOf, inspectCapture, withoutJit } from '../tables/captured-tables.js';
import { CAPTURE_LOCK, captureFunctions, defineFunction } from './install-capture.js';
import type { ReadWanted } from '../capture.js';
import { changeTables, type TableChange } from './change-tables.js';

/** One of our triggers, wherever it is. Its name and its table's are quoted. */
export interface PlacedTrigger {
  readonly capture: string;
  readonly name: string;
  readonly oid: number;
  readonly table: string;
  readonly owned: boolean;
  /** Whether it is a partition's copy of its parent's trigger, which goes with the original. */
  readonly copy: boolean;
}

/** Tidying up is in no hurry, and the next round tries again. */
const TRIM_WAIT_MS = 100;
const UNINSTALL_WAIT_MS = 5000;

export function placedTriggers(database: Queryable): Promise<PlacedTrigger[]> {
  return database.query<PlacedTrigger>(sql`
    SELECT proname AS capture, quote_ident(tgname) AS name, tgrelid AS oid, tgrelid::regclass::text AS table,
      pg_has_role(relowner, 'USAGE') AS owned, tgparentid <> 0 AS copy
    FROM pg_trigger JOIN pg_proc p ON p.oid = tgfoid JOIN pg_class c ON c.oid = tgrelid
    WHERE pronamespace = to_regnamespace(${SCHEMA}) AND starts_with(proname, ${CAPTURE_PREFIX}) ORDER BY 4, 2`);
}

/** The triggers of these tables' functions that are on other tables: ones that were renamed, or were partitions. */
export function strayTriggers(
  triggers: readonly PlacedTrigger[],
  relations: readonly CapturedRelation[],
): PlacedTrigger[] {
  const places = new Set(relations.map(({ topic, oid }) => `${captureName(topic)} ${oid}`));
  const captures = new Set(relations.map(({ topic }) => captureName(topic)));
  return triggers.filter(
    ({ capture, oid, copy }) => !copy && captures.has(capture) && !places.has(`${capture} ${oid}`),
  );
}

/** Dropping the function takes its triggers with it, which unlike DROP TRIGGER needs no ownership of their tables. */
function dropFunction(name: string, triggers: readonly PlacedTrigger[]): TableChange {
  const tables = triggers.filter(({ capture }) => capture === name).map(({ oid }) => oid);
  return { tables, holders: 'everyone', statement: sql`DROP FUNCTION IF EXISTS ${identifier(SCHEMA, name)}() CASCADE` };
}

/**
 * From a table that our role does not own, a trigger goes only with all the others of its function, and the next build
 * puts those back. It stays if that would undo an owner's `ENABLE ALWAYS` or `DISABLE`.
 */
function dropStrays(triggers: readonly PlacedTrigger[], relations: readonly CapturedRelation[]): TableChange[] {
  const strays = strayTriggers(triggers, relations);
  const foreign = strays.find(({ owned }) => !owned);
  const worthKeeping = relations.some(
    ({ owned, triggers: own }) => !owned && own.some(({ fires }) => fires !== 'ordinary'),
  );
  if (foreign && !worthKeeping) return [dropFunction(foreign.capture, triggers)];
  return strays
    .filter(({ owned }) => owned)
    .map(({ name, oid, table }) => ({
      tables: [oid],
      holders: 'everyone',
      // DROP TRIGGER alone would take a weak lock first, and raising that can end a migration as a deadlock.
      statement: sql`LOCK ONLY ${raw(table)}; DROP TRIGGER IF EXISTS ${raw(name)} ON ${raw(table)}`,
    }));
}

function topicOf(name: string, subscriptions: Subscriptions): string | undefined {
  return capturedTopics(subscriptions).find((topic) => captureName(topic) === name);
}

/**
 * Removes the triggers that no subscriber needs, and fits the functions of the rest to the columns that are still wanted.
 * A table that is busy is left for next time.
 */
export async function trimCapture(database: Colocated, wanted: ReadWanted): Promise<void> {
  const functions = await captureFunctions(database);
  if (functions.size === 0) return;
  const subscriptions = await wanted(database);
  const triggers = await placedTriggers(database);
  const inspected = await inspectCapture(withoutJit(database), capturedTopics(subscriptions));
  for (const [name, { body, marked }] of functions) {
    const topic = topicOf(name, subscriptions);
    const subscription = topic === undefined ? undefined : subscriptions[topic];
    if (topic === undefined || !subscription) {
      await changeTables(database, dropFunction(name, triggers), TRIM_WAIT_MS, async (session) => {
        await session.query(CAPTURE_LOCK);
        return topicOf(name, await wanted(session)) === undefined;
      });
      continue;
    }
    const relations = inspected.filter((relation) => relation.topic === topic);
    if (!marked || body !== captureBody(topic, subscription, columnsOf(relations)))
      await defineFunction(database, topic, wanted, TRIM_WAIT_MS);
    for (const change of dropStrays(triggers, relations)) await changeTables(database, change, TRIM_WAIT_MS);
  }
}

/** Removes every trigger of ours, and gives the tables that had one. */
export async function removeAllCapture(database: Colocated): Promise<string[]> {
  const triggers = await placedTriggers(database);
  for (const name of (await captureFunctions(database)).keys()) {
    if (await changeTables(database, dropFunction(name, triggers), UNINSTALL_WAIT_MS)) continue;
    const detail = 'A long transaction holds one of the tables, so not every trigger is removed yet. Try again.';
    throw new Problem(409, 'table_busy', detail);
  }
  return [...new Set(triggers.map(({ table }) => table))];
}
