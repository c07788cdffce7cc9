import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import type { Database, Queryable, Session } from '../../db/database.js';
import { withShortLock } from '../../db/short-lock.js';
import { identifier, raw, sql } from '../../db/sql.js';
import { readMirrorRows } from '../../modules/core/mirrors/mirror-row.js';
import { Problem, quote } from '../../query/problem.js';
import { readSegmentRows } from '../../segments/definitions/directory-cache.js';
import { SCHEMA, type Subscription } from '../../segments/definitions/segment-row.js';
import { mergeSubscriptions } from '../../segments/planning/watches.js';
import { CAPTURE_PREFIX, captureBody, captureName } from './capture-function.js';
import { capturedSources, inspectCapture, type Subscriptions } from './captured-tables.js';

/** What all segments and mirrors ask for. It is read from their rows, so instances with different code agree on it. */
async function wanted(database: Queryable): Promise<Subscriptions> {
  const rows = [...(await readSegmentRows(database)), ...(await readMirrorRows(database))];
  return mergeSubscriptions(rows.flatMap(({ subscriptions }) => Object.entries(subscriptions)));
}

async function installed(database: Queryable): Promise<Map<string, string>> {
  const functions = await database.query<{ name: string; body: string }>(sql`
    SELECT proname AS name, prosrc AS body FROM pg_proc
    WHERE pronamespace = to_regnamespace(${SCHEMA}) AND starts_with(proname, ${CAPTURE_PREFIX})`);
  return new Map(functions.map(({ name, body }) => [name, body]));
}

/** Changes to capture are made one at a time, each from a fresh look at what is wanted. */
function changeCapture(database: Database, work: (session: Session) => Promise<void>): Promise<boolean> {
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

async function install(session: Session, source: string, subscription: Subscription): Promise<void> {
  const { columns, links } = subscription;
  const relations = await inspectCapture(session, [source]);
  const present = (column: string): boolean => Object.hasOwn(relations[0]?.columns ?? {}, column);
  const name = captureName(source);
  const body = captureBody(source, {
    ...subscription,
    columns: columns && columns.filter(present),
    links: links.filter(present),
  });
  const [rows, truncate] = [`backroom_${name}`, `backroom_${name}_truncate`];
  const changed = (await installed(session)).get(name) !== body;
  if (changed) {
    // It runs with our rights, so the application's role needs none on our schema.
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

/** Makes sure that these tables are captured as the segments' rows ask. It changes nothing that is already right. */
export async function installCapture(database: Database, sources: readonly string[]): Promise<void> {
  for (const source of sources) {
    const done = await changeCapture(database, async (session) => {
      const subscription = (await wanted(session))[source];
      if (subscription) await install(session, source, subscription);
    });
    if (!done) throw tableBusy(`${quote(source)}, so its trigger is not in place yet`);
  }
}

/** Dropping the function takes its triggers with it, which unlike DROP TRIGGER needs no ownership of their tables. */
async function dropCapture(session: Queryable, name: string): Promise<void> {
  await session.query(sql`DROP FUNCTION IF EXISTS ${identifier(SCHEMA, name)}() CASCADE`);
}

/** Removes the triggers that no segment needs, and narrows the rest. What a busy table holds up is left for next time. */
export async function trimCapture(database: Database): Promise<void> {
  const [functions, subscriptions] = [await installed(database), await wanted(database)];
  for (const [name, body] of functions) {
    const needed = (all: Subscriptions): string | undefined =>
      capturedSources(all).find((source) => captureName(source) === name);
    const source = needed(subscriptions);
    const subscription = source === undefined ? undefined : subscriptions[source];
    if (source !== undefined && subscription && body === captureBody(source, subscription)) continue;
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
export async function removeAllCapture(database: Database): Promise<string[]> {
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
