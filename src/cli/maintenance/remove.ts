import { removeAllCapture } from '../../changes/triggers/remove-capture.js';
import { colocate } from '../../db/colocated.js';
import { type Home, type HomeQueryable, SCHEMA } from '../../db/home.js';
import type { Source } from '../../db/source.js';
import { identifier, sql } from '../../db/sql.js';
import { retireMirrors } from '../../modules/core/mirrors/mirror-row.js';
import { Problem } from '../../query/problem.js';
import { defaultInterval, NEW_VERSION, NO_MEMBERS } from '../../segments/definitions/segment-row.js';

export interface Removal {
  /** The tables that had a trigger. */
  readonly tables: readonly string[];
  /** The segments that were live, and are now scheduled. */
  readonly segments: readonly string[];
}

async function exists(database: HomeQueryable, table: string): Promise<boolean> {
  return (await database.query(sql`SELECT WHERE to_regclass(${table}) IS NOT NULL`)).length > 0;
}

/** Removes the triggers alone, and gives the tables that had one. */
export function removeCapture(home: Home, source: Source): Promise<string[]> {
  return removeAllCapture(colocate(home, source));
}

/** Takes Backroom off the application's tables. No segment is left claiming to be live, or to put its triggers back. */
export async function removeTriggers(home: Home, source: Source): Promise<Removal> {
  const database = colocate(home, source);
  if (await exists(database, 'backroom.mirrors')) await retireMirrors(database);
  if (!(await exists(database, 'backroom.segments'))) return { tables: await removeAllCapture(database), segments: [] };
  const demoted = await database.query<{ name: string }>(sql`
    UPDATE backroom.segments
    SET freshness = 'scheduled', every_seconds = least(every_seconds, ${defaultInterval('scheduled')}), subscriptions = '{}',
        revision = revision + 1, requested = requested + 1, pinned = NULL, ${NO_MEMBERS}, ${NEW_VERSION}
    WHERE freshness = 'live' RETURNING name`);
  return { tables: await removeAllCapture(database), segments: demoted.map(({ name }) => name).sort() };
}

/** Drops the schema with all that is in it, unless that would take something of the application's with it. */
export async function dropSchema(database: Home): Promise<void> {
  const dependants = await database.query<{ name: string }>(sql`
    SELECT DISTINCT pg_describe_object(classid, objid, objsubid) AS name FROM pg_depend
    WHERE deptype = 'n' AND refclassid IN ('pg_class'::regclass, 'pg_proc'::regclass, 'pg_type'::regclass)
      AND (pg_identify_object(refclassid, refobjid, 0)).schema = ${SCHEMA}
      AND split_part((pg_identify_object_as_address(classid, objid, objsubid)).object_names[1], '.', 1) <> ${SCHEMA}
    ORDER BY 1`);
  if (dependants.length > 0) {
    const names = dependants.map(({ name }) => name).join('; ');
    throw new Problem(
      409,
      'schema_in_use',
      `The schema ${SCHEMA} was kept, because these depend on it: ${names}. Drop them first.`,
    );
  }
  await database.query(sql`DROP SCHEMA IF EXISTS ${identifier(SCHEMA)} CASCADE`);
}
