// A home that has been copied elsewhere is closed, so that its audit chain cannot go on in two places. The mark is a
// trigger: it also stops an older version, and any role can see it in PostgreSQL's catalogs.
import { Logger } from '@nestjs/common';
import pg from 'pg';
import type { Queryable } from '../../../db/database.js';
import type { Home } from '../../../db/home.js';
import type { Sources } from '../../../db/source.js';
import { sql } from '../../../db/sql.js';

export const REOPEN = 'DROP FUNCTION backroom.home_moved CASCADE;';

/** An expression for the place that this database's home has moved to. It is NULL if it has not. */
export const MOVED_TO = `(
  SELECT coalesce(obj_description(oid, 'pg_proc'), 'another database') FROM pg_proc
  WHERE proname = 'home_moved' AND pronamespace = to_regnamespace('backroom'))`;

/** The statements that close a home. */
export function closeHome(place: string): string {
  const triggers = ['audit_events', 'audit_seals'].map(
    (table) => `CREATE OR REPLACE TRIGGER home_moved BEFORE INSERT ON backroom.${table}
      FOR EACH STATEMENT EXECUTE FUNCTION backroom.home_moved();`,
  );
  return `
    CREATE OR REPLACE FUNCTION backroom.home_moved() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      RAISE EXCEPTION 'Backroom''s home has moved, and this audit log is closed.' USING ERRCODE = 'feature_not_supported';
    END $$;
    COMMENT ON FUNCTION backroom.home_moved IS ${pg.escapeLiteral(place)};
    ${triggers.join('\n')}`;
}

export function describeMove(place: string): string {
  return (
    `Backroom's home has moved from this database to ${place}. Name it with --home-url or --home-dir, or the option homeUrl. ` +
    `If the move was cut short, run it again. To give up the new home and all that it has logged since, run here:\n  ${REOPEN}`
  );
}

/** Tells one database's open audit log from another's, even for a role that may not read it. */
async function openLogOf(database: Queryable): Promise<string | undefined> {
  const [log] = await database.query<{ id: string }>(sql`
    SELECT concat_ws(' ', current_database(), c.oid, c.xmin) AS id FROM pg_class c
    WHERE relnamespace = to_regnamespace('backroom') AND relname = 'audit_events'
      AND NOT EXISTS (SELECT FROM pg_trigger WHERE tgrelid = c.oid AND tgname = 'home_moved')`);
  return log?.id;
}

/** A first start with a home apart would look as if the users and views in the main source had been lost. */
export async function warnOfOtherHome(home: Home, { main }: Sources): Promise<void> {
  if (!main.traits.apart || (await home.query(sql`SELECT FROM backroom.audit_chain`)).length > 0) return;
  const theirs = await openLogOf(main).catch(() => undefined);
  if (theirs === undefined || theirs === (await openLogOf(home))) return;
  new Logger('Backroom').warn(
    'This home is new and empty, while the source holds an installation of Backroom with its own users, views and audit log. ' +
      'To carry on with those, stop Backroom, empty this home with `backroom uninstall --drop-schema` and the same ' +
      '--home-url or --home-dir, and run `backroom move-home` without that flag.',
  );
}
