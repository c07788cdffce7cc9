import { Logger } from '@nestjs/common';
import { type HomeQueryable, SCHEMA } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import { StartupError } from '../settings/startup-error.js';

/** The publications that take in every table that Backroom makes, as soon as it is made. */
async function coveringPublications(home: HomeQueryable): Promise<string[]> {
  // PostgreSQL 14 cannot publish a schema, and lacks the catalog for it.
  const [bySchema] = await home.query(sql`SELECT WHERE to_regclass('pg_catalog.pg_publication_namespace') IS NOT NULL`);
  const ofSchema = bySchema
    ? sql`oid IN (SELECT pnpubid FROM pg_publication_namespace WHERE pnnspid = to_regnamespace(${SCHEMA}))`
    : sql`false`;
  const found = await home.query<{ name: string }>(
    sql`SELECT pubname AS name FROM pg_publication WHERE puballtables OR ${ofSchema} ORDER BY 1`,
  );
  return found.map(({ name }) => name);
}

/** Describes the harm and the ways out, if a publication that was not accepted would send Backroom's tables. */
export async function publicationHazard(
  home: HomeQueryable,
  accepted: readonly string[] = [],
): Promise<string | undefined> {
  const names = (await coveringPublications(home)).filter((name) => !accepted.includes(name));
  if (names.length === 0) return undefined;
  const listed = names.map((name) => JSON.stringify(name)).join(', ');
  return [
    `${names.length === 1 ? `The publication ${listed} sends` : `The publications ${listed} send`} every table in the schema "${SCHEMA}", where Backroom makes tables as it runs.`,
    'A subscriber halts at the first one that it lacks. Either:',
    `  - keep Backroom's tables in another database, with --home-dir or --home-url; or`,
    `  - publish the application's tables alone, with FOR TABLES IN SCHEMA or FOR TABLE in place of FOR ALL TABLES; or`,
    `  - if whatever reads it skips that schema, set the option acceptPublications: [${listed}], or BACKROOM_ACCEPT_PUBLICATIONS=${names.join(',')}.`,
  ].join('\n');
}

/** Refuses a first start before it has made anything. Stopping an installation that exists would mend nothing. */
export async function checkPublications(home: HomeQueryable, accepted?: readonly string[]): Promise<void> {
  const hazard = await publicationHazard(home, accepted);
  if (hazard === undefined) return;
  const installed = await home.query(sql`
    SELECT FROM pg_class WHERE relnamespace = to_regnamespace(${SCHEMA}) AND relname = 'schema_migrations'`);
  if (installed.length === 0) throw new StartupError(`Backroom has made nothing in this database. ${hazard}`);
  new Logger('Backroom').warn(hazard);
}
