import type { Queryable } from '../../db/database.js';
import { EMPTY, sql } from '../../db/sql.js';
import { countsAsStandby } from './source-log.js';

/** What the server and our role allow, and the publication if it exists. */
export interface Publisher {
  readonly version: number;
  readonly walLevel: string;
  readonly standby: boolean;
  /** Quoted. */
  readonly role: string;
  readonly mayReplicate: boolean;
  readonly countsAsStandby: boolean;
  /** Quoted. */
  readonly name: string;
  readonly exists: boolean;
  readonly viaRoot: boolean;
  /** The kinds of change that it leaves out. */
  readonly omits: readonly string[];
}

/** A table's own entry in a publication, or that of a table that it is a partition of. */
export interface PublicationEntry {
  /** Quoted and qualified. */
  readonly table: string;
  readonly filtered: boolean;
  /** Null for all. */
  readonly columns: readonly string[] | null;
}

export interface PublishedTable {
  readonly oid: number;
  readonly unlogged: boolean;
  /** Without one, PostgreSQL refuses to update or delete the rows of a published table. */
  readonly hasIdentity: boolean;
  readonly hasKey: boolean;
  /** The tables that it is a partition of. */
  readonly ancestors: readonly number[];
  readonly published: boolean;
  /** Whether the publication holds one of its ancestors. */
  readonly ancestorPublished: boolean;
  readonly entries: readonly PublicationEntry[];
  /** The OIDs of the entries by which the publication holds it through a schema. */
  readonly schemaEntries: readonly number[];
}

export async function readPublisher(database: Queryable, publication: string): Promise<Publisher> {
  // Amazon RDS grants replication through a role, since nobody there may set the attribute.
  const [found] = await database.query<Publisher>(sql`
    SELECT current_setting('server_version_num')::integer / 10000 AS version, current_setting('wal_level') AS "walLevel",
      pg_is_in_recovery() AS standby, quote_ident(session_user) AS role,
      (SELECT rolsuper OR rolreplication FROM pg_roles WHERE rolname = session_user)
        OR coalesce(pg_has_role(session_user, to_regrole('rds_replication'), 'USAGE'), false) AS "mayReplicate",
      ${countsAsStandby} AS "countsAsStandby",
      quote_ident(name) AS name, p.oid IS NOT NULL AS exists, pubviaroot IS TRUE AS "viaRoot",
      ARRAY(SELECT kind FROM (VALUES ('insert', pubinsert), ('update', pubupdate), ('delete', pubdelete), ('truncate', pubtruncate))
        kinds(kind, sent) WHERE NOT sent) AS omits
    FROM (SELECT ${publication}::text) given(name) LEFT JOIN pg_publication p ON pubname = name`);
  if (!found) throw new Error('A left join gave no row.');
  return found;
}

/** It reads the catalogs themselves, because the view `pg_publication_tables` locks every published table. */
export function readPublishedTables(
  database: Queryable,
  publication: string,
  { version }: Publisher,
  oids: readonly number[],
): Promise<PublishedTable[]> {
  // PostgreSQL 14 has no row filters, column lists or published schemas.
  const [bySchema, limits] =
    version < 15
      ? [sql`SELECT 0::oid AS oid WHERE false`, EMPTY]
      : [
          sql`SELECT oid FROM pg_publication_namespace WHERE pnpubid = p.oid AND pnnspid = held.relnamespace`,
          sql`, 'filtered', prqual IS NOT NULL, 'columns', (
            SELECT array_agg(attname) FROM pg_attribute WHERE attrelid = prrelid AND attnum = ANY(prattrs::int2[]))`,
        ];
  return database.query<PublishedTable>(sql`
    WITH RECURSIVE lineage(start, oid) AS (
      SELECT oid, oid FROM unnest(${oids}::oid[]) oid
      UNION ALL SELECT start, inhparent FROM lineage JOIN pg_class c USING (oid) JOIN pg_inherits ON inhrelid = c.oid WHERE relispartition
    ), holder AS (
      SELECT start, held.oid, p.puballtables IS TRUE OR entry IS NOT NULL OR in_schema.oid IS NOT NULL AS published, entry,
        in_schema.oid AS schema_entry
      FROM lineage JOIN pg_class held USING (oid) LEFT JOIN pg_publication p ON pubname = ${publication}
      LEFT JOIN LATERAL (${bySchema}) in_schema ON true
      LEFT JOIN LATERAL (
        SELECT jsonb_build_object('filtered', false, 'columns', NULL) || jsonb_build_object(
          'table', format('%s.%I', held.relnamespace::regnamespace, held.relname)${limits})
        FROM pg_publication_rel WHERE prpubid = p.oid AND prrelid = held.oid) listed(entry) ON true
    )
    SELECT c.oid, relpersistence = 'u' AS unlogged, has_key AS "hasKey",
      relreplident = 'f' OR relreplident = 'd' AND has_key
        OR EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND indisreplident) AS "hasIdentity", held.*
    FROM pg_class c,
      LATERAL (SELECT EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND indisprimary AND indimmediate)) keyed(has_key),
      LATERAL (
        SELECT to_json(coalesce(array_agg(oid::bigint) FILTER (WHERE oid <> start), '{}')) AS ancestors, bool_or(published) AS published,
          bool_or(published AND oid <> start) AS "ancestorPublished",
          coalesce(jsonb_agg(entry) FILTER (WHERE entry IS NOT NULL), '[]') AS entries,
          to_json(array_remove(array_agg(schema_entry::bigint), NULL)) AS "schemaEntries"
        FROM holder WHERE start = c.oid) held
    WHERE c.oid = ANY(${oids}::oid[])`);
}
