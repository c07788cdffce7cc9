import type { Queryable } from '../../db/database.js';
import type { HomeQueryable } from '../../db/home.js';
import { type Sql, sql } from '../../db/sql.js';

/** All that decides how one of PostgreSQL's own collations sorts. */
export interface Collation {
  readonly name: string;
  /** The provider, the locale and any rules, spelled alike on every server. `bytes` for those that compare bytes. */
  readonly definition: string;
  /** That of the library that sorts. */
  readonly version: string | null;
  readonly encoding: string;
}

/** Their bytes are in the order of their code points. */
const IN_CODE_POINT_ORDER = ['UTF8', 'LATIN1'];
/** Nothing reports a version for these. */
const UNVERSIONED = ['bytes', 'c c.utf8'];

/** The rows are read as JSON, since the columns have other names in each release of PostgreSQL. */
function collationsWhere(test: Sql): Sql {
  return sql`
    WITH given(oid, name, provider, locale, rules) AS (
      SELECT oid, collname, collprovider::text, coalesce(c ->> 'colllocale', c ->> 'colliculocale', collcollate), c ->> 'collicurules'
      FROM pg_collation, to_jsonb(pg_collation) c
      WHERE collnamespace = 'pg_catalog'::regnamespace AND collprovider <> 'd' AND collisdeterministic
        AND collencoding IN (-1, pg_char_to_encoding(getdatabaseencoding()))
      UNION ALL
      SELECT 'pg_catalog.default'::regcollation, 'default', coalesce(d ->> 'datlocprovider', 'c'),
        coalesce(d ->> 'datlocale', d ->> 'daticulocale', datcollate), d ->> 'daticurules'
      FROM pg_database, to_jsonb(pg_database) d WHERE datname = current_database()),
    known AS MATERIALIZED (
      SELECT oid, name, CASE WHEN provider = 'b' OR (provider = 'c' AND locale IN ('C', 'POSIX')) THEN 'bytes'
        ELSE concat_ws(' ', provider, lower(translate(locale, '-_', '') COLLATE "C"), rules) END AS definition FROM given)
    SELECT name, definition, getdatabaseencoding() AS encoding,
      (SELECT max(pg_collation_actual_version(twin.oid)) FROM known twin WHERE twin.definition = known.definition) AS version
    FROM known WHERE ${test} ORDER BY name <> 'default', oid`;
}

/** The collation of an expression of a text type. Undefined if it is the application's own, or if it has none. */
export async function collationOf(source: Queryable, text: Sql): Promise<Collation | undefined> {
  return (await source.query<Collation>(collationsWhere(sql`oid = to_regcollation(pg_collation_for(${text}))`)))[0];
}

function sortsAlike(a: Collation, b: Collation): boolean {
  if (a.encoding !== b.encoding)
    return a.definition === 'bytes' && [a, b].every(({ encoding }) => IN_CODE_POINT_ORDER.includes(encoding));
  return UNVERSIONED.includes(a.definition) || (a.version !== null && a.version === b.version);
}

/**
 * The name of a collation at home that is certain to sort as a source's does, the default one if that will do. The same
 * locale is not enough: releases of the C library and of ICU have changed its order.
 */
export async function twinAtHome(home: HomeQueryable, collation: Collation): Promise<string | undefined> {
  const namesakes = await home.query<Collation>(collationsWhere(sql`definition = ${collation.definition}`));
  return namesakes.find((one) => sortsAlike(collation, one))?.name;
}
