import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import type { Colocated, ColocatedSession } from '../../db/colocated.js';
import type { Queryable } from '../../db/database.js';
import { type HomeQueryable, SCHEMA } from '../../db/home.js';
import { withShortLock } from '../../db/short-lock.js';
import { identifier, raw, sql } from '../../db/sql.js';
import { Problem, quote } from '../../query/problem.js';
import { capturedTopics, type Subscription, type Subscriptions } from '../subscriptions.js';
import { CAPTURE_PREFIX, captureBody, captureName } from './capture-function.js';
import { inspectCapture } from './captured-tables.js';

/** Reads the subscriptions of all subscribers, merged by topic. */
export type ReadWanted = (home: HomeQueryable) => Promise<Subscriptions>;

async function installed(database: Queryable): Promise<Map<string, string>> {
  const functions = await database.query<{ name: string; body: string }>(sql`
    SELECT proname AS name, prosrc AS body FROM pg_proc
    WHERE pronamespace = to_regnamespace(${SCHEMA}) AND starts_with(proname, ${CAPTURE_PREFIX})`);
  return new Map(functions.map(({ name, body }) => [name, body]));
}

/**
 * Changes the triggers under an advisory lock, so that changes happen one at a time and each can re-read the
 * subscriptions first. Returns false if a table was busy.
 */
function changeCapture(database: Colocated, work: (session: ColocatedSession) => Promise<void>): Promise<boolean> {
  return withShortLock(
    database,
    'capture',
    work,
    sql`SELECT pg_advisory_xact_lock(hashtextextended('backroom.capture', 0))`,
  );
}

function tableBusy(consequence: string): Problem {
  return new Problem(409, 'table_busy', `A long transaction holds ${consequence}.`);
}

async function install(session: ColocatedSession, topic: string, subscription: Subscription): Promise<void> {
  const { columns, links } = subscription;
  const relations = await inspectCapture(session, [topic]);
  const present = (column: string): boolean => Object.hasOwn(relations[0]?.columns ?? {}, column);
  const name = captureName(topic);
  const body = captureBody(topic, {
    ...subscription,
    columns: columns && columns.filter(present),
    links: links.filter(present),
  });
  const [rows, truncate] = [`backroom_${name}`, `backroom_${name}_truncate`];
  const changed = (await installed(session)).get(name) !== body;
  if (changed) {
    // SECURITY DEFINER runs the function as Backroom's role, so the application's role needs no rights on our schema.
    await session.query(sql`
      CREATE OR REPLACE FUNCTION ${identifier(SCHEMA, name)}() RETURNS trigger LANGUAGE plpgsql
      SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS ${raw(pg.escapeLiteral(body))}`);
  }
  // Replacing a trigger also waits for the writers in flight, who may still be running the function's old body.
  const create = (trigger: string, events: string, table: string, level: string): Promise<unknown> =>
    session.query(sql`
      CREATE OR REPLACE TRIGGER ${identifier(trigger)} AFTER ${raw(events)} ON ${raw(table)}
      FOR EACH ${raw(level)} EXECUTE FUNCTION ${identifier(SCHEMA, name)}()`);
  const renew = changed || relations.some(({ triggers }) => !Object.hasOwn(triggers, rows));
  for (const { name: table, inheritsTrigger, triggers } of relations) {
    if (renew && !inheritsTrigger) await create(rows, 'INSERT OR UPDATE OR DELETE', table, 'ROW');
    if (!Object.hasOwn(triggers, truncate)) await create(truncate, 'TRUNCATE', table, 'STATEMENT');
  }
}

/** Makes sure that these tables are captured as the subscribers ask. It changes nothing that is already right. */
export async function installCapture(
  database: Colocated,
  topics: readonly string[],
  wanted: ReadWanted,
): Promise<void> {
  for (const topic of topics) {
    const done = await changeCapture(database, async (session) => {
      const subscription = (await wanted(session))[topic];
      if (subscription) await install(session, topic, subscription);
    });
    if (!done) throw tableBusy(`${quote(topic)}, so its trigger is not in place yet`);
  }
}

/** Dropping the function takes its triggers with it, which unlike DROP TRIGGER needs no ownership of their tables. */
async function dropCapture(session: Queryable, name: string): Promise<void> {
  await session.query(sql`DROP FUNCTION IF EXISTS ${identifier(SCHEMA, name)}() CASCADE`);
}

/**
 * Removes the triggers that no subscriber needs, and narrows the rest to the columns that are still wanted. A table
 * that is busy is left for next time.
 */
export async function trimCapture(database: Colocated, wanted: ReadWanted): Promise<void> {
  const [functions, subscriptions] = [await installed(database), await wanted(database)];
  for (const [name, body] of functions) {
    const needed = (all: Subscriptions): string | undefined =>
      capturedTopics(all).find((topic) => captureName(topic) === name);
    const topic = needed(subscriptions);
    const subscription = topic === undefined ? undefined : subscriptions[topic];
    if (topic !== undefined && subscription && body === captureBody(topic, subscription)) continue;
    await changeCapture(database, async (session) => {
      const latest = await wanted(session);
      const still = needed(latest);
      await (still !== undefined && latest[still]
        ? install(session, still, latest[still])
        : dropCapture(session, name));
    });
  }
}

/** Removes every trigger of ours, and gives the tables that had one. */
export async function removeAllCapture(database: Colocated): Promise<string[]> {
  const tables = await database.query<{ name: string }>(sql`
    SELECT DISTINCT tgrelid::regclass::text AS name FROM pg_trigger JOIN pg_proc p ON p.oid = tgfoid
    WHERE pronamespace = to_regnamespace(${SCHEMA}) AND starts_with(proname, ${CAPTURE_PREFIX}) ORDER BY 1`);
  for (const name of (await installed(database)).keys()) {
    let tries = 0;
    while (!(await changeCapture(database, (session) => dropCapture(session, name)))) {
      if (++tries === 10) throw tableBusy('one of the tables, so not every trigger is removed yet. Try again');
      await sleep(300);
    }
  }
  return tables.map(({ name }) => name);
}
