import type { ReadWanted } from '../capture.js';
import pg from 'pg';
import type { Colocated, ColocatedSession } from '../../db/colocated.js';
import type { Queryable } from '../../db/database.js';
import { SCHEMA } from '../../db/home.js';
import { withShortLock } from '../../db/short-lock.js';
import { EMPTY, identifier, raw, type Sql, sql } from '../../db/sql.js';
import { CAPTURE_PREFIX, captureName } from '../tables/capture-name.js';
import { captureBody, captureSettings } from './capture-function.js';
import {
  type CapturedRelation,
  columnsOf,
  inspectCapture,
  lacksTrigger,
  withoutJit,
} from '../tables/captured-tables.js';
import { outwait } from '../tables/table-locks.js';
import { changeTables, type TableChange } from './change-tables.js';

export interface CaptureFunction {
  readonly body: string;
  /** The comment that the function gets once no writer can be running an earlier body, and whether it has it. */
  readonly mark: string;
  readonly marked: boolean;
}

/** Under this lock the functions change one at a time, and each change can read the subscriptions first. */
export const CAPTURE_LOCK = sql`SELECT pg_advisory_xact_lock(hashtextextended('backroom.capture', 0))`;

/** By name. */
export async function captureFunctions(database: Queryable): Promise<Map<string, CaptureFunction>> {
  const functions = await database.query<CaptureFunction & { name: string }>(sql`
    SELECT proname AS name, prosrc AS body, mark, obj_description(oid, 'pg_proc') IS NOT DISTINCT FROM mark AS marked
    FROM pg_proc, format('Every writer runs version %s.', xmin) mark
    WHERE pronamespace = to_regnamespace(${SCHEMA}) AND starts_with(proname, ${CAPTURE_PREFIX})`);
  return new Map(functions.map((found) => [found.name, found]));
}

function markFunction(name: string, { mark }: CaptureFunction): Sql {
  return sql`COMMENT ON FUNCTION ${identifier(SCHEMA, name)}() IS ${raw(pg.escapeLiteral(mark))}`;
}

/**
 * Gives a topic's function the body that its subscribers and its table call for. Returns false if a writer may still be
 * running an earlier body, which could leave a change unlogged.
 */
export async function defineFunction(
  database: Colocated,
  topic: string,
  wanted: ReadWanted,
  waitMs: number,
): Promise<boolean> {
  const name = captureName(topic);
  const found: { tables: number[]; current?: CaptureFunction } = { tables: [] };
  const define = async (session: ColocatedSession): Promise<void> => {
    const subscription = (await wanted(session))[topic];
    const relations = await inspectCapture(session, [topic]);
    if (!subscription || relations.length === 0) return;
    const columns = columnsOf(relations);
    const body = captureBody(topic, subscription, columns);
    const before = (await captureFunctions(session)).get(name);
    if (before?.body !== body) {
      // SECURITY DEFINER runs the function as Backroom's role, so the application's role needs no rights on our schema.
      await session.query(sql`
        CREATE OR REPLACE FUNCTION ${identifier(SCHEMA, name)}() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER
        SET search_path = pg_catalog, pg_temp ${raw(captureSettings(subscription, columns))} AS ${raw(pg.escapeLiteral(body))}`);
    }
    found.current = (await captureFunctions(session)).get(name);
    found.tables = before ? relations.map(({ oid }) => oid) : [];
  };
  if (!(await withShortLock(database, 'capture', define, CAPTURE_LOCK))) return false;
  const { current, tables } = found;
  if (!current || current.marked) return true;
  // A transaction notices a new body when it first locks a table for writing, so those that have done so must end.
  if (!(await outwait(database, tables, 'writers', waitMs))) return false;
  return changeTables(database, { tables: [], holders: 'writers', statement: markFunction(name, current) }, waitMs);
}

/**
 * The triggers that are missing. One that exists is never replaced, since that would change every subscriber's
 * fingerprint, and undo an owner's choice of when it fires.
 */
function missingTriggers(relations: readonly CapturedRelation[]): TableChange[] {
  return relations.flatMap((relation) => {
    const { topic, oid, name: table, kind, owned, inheritsTrigger } = relation;
    const name = captureName(topic);
    const create = (suffix: string, events: string, level: string, tables: number[]): TableChange => {
      const trigger = identifier(`backroom_${name}_${suffix}`);
      const always = owned ? sql`; ALTER TABLE ${raw(table)} ENABLE ALWAYS TRIGGER ${trigger}` : EMPTY;
      const statement = sql`CREATE TRIGGER ${trigger} AFTER ${raw(events)} ON ${raw(table)}
        FOR EACH ${raw(level)} EXECUTE FUNCTION ${identifier(SCHEMA, name)}()${always}`;
      return { tables, holders: 'writers', statement };
    };
    // A row trigger is copied to each partition, and a table that has one of that name could not be attached. With the
    // OID in the name, a table can become a partition of the one that took its place.
    const reached = kind === 'p' ? relations.map((other) => other.oid) : [oid];
    return [
      ...(lacksTrigger(relation, 'ROW') && !inheritsTrigger
        ? [create(String(oid), 'INSERT OR UPDATE OR DELETE', 'ROW', reached)]
        : []),
      ...(lacksTrigger(relation, 'STATEMENT') ? [create('truncate', 'TRUNCATE', 'STATEMENT', [oid])] : []),
    ];
  });
}

/** Only a table's owner may make a trigger fire under `session_replication_role = replica`. */
function triggersToFireAlways(relations: readonly CapturedRelation[]): TableChange[] {
  return relations.flatMap(({ oid, name: table, owned, triggers }) =>
    triggers
      .filter(({ fires }) => owned && fires === 'ordinary')
      .map(({ name }): TableChange => {
        const statement = sql`ALTER TABLE ONLY ${raw(table)} ENABLE ALWAYS TRIGGER ${raw(name)}`;
        return { tables: [oid], holders: 'writers', statement };
      }),
  );
}

const WAIT_MS = 1000;

/** Makes sure that a table is captured as its subscribers ask, and returns false if it was too busy for that. */
export async function installCapture(database: Colocated, topic: string, wanted: ReadWanted): Promise<boolean> {
  if (!(await defineFunction(database, topic, wanted, WAIT_MS))) return false;
  for (const plan of [missingTriggers, triggersToFireAlways]) {
    for (const change of plan(await inspectCapture(withoutJit(database), [topic])))
      if (!(await changeTables(database, change, WAIT_MS))) return false;
  }
  return true;
}
