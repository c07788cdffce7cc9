import type { Source } from '../../db/source.js';
import { raw, type Sql, sql } from '../../db/sql.js';
import type { SourceFingerprint } from '../capture.js';
import type { Subscriptions } from '../subscriptions.js';
import { withoutJit } from '../tables/captured-tables.js';
import { objectsUsed, tablesOf } from '../tables/dependencies.js';
import { inspectPublication } from './publication.js';

/** The objects are held by OID, so that a read finds each through an index. A table made anew has another. */
interface Dependencies {
  readonly publication: string | undefined;
  /** The watched tables. */
  readonly roots: readonly number[];
  /** Those, with their partitions and children. */
  readonly tree: readonly number[];
  /** Those, with the tables that they are partitions of. */
  readonly lineage: readonly number[];
  /** The partitions that are published by their root. Emptying one sends nothing, but gives it a new file. */
  readonly silent: readonly number[];
  /** Each as its table's OID, a space and its name. */
  readonly columns: readonly string[];
  readonly schemaEntries: readonly number[];
  readonly enums: readonly string[];
  readonly functions: readonly string[];
  readonly views: readonly string[];
}

/**
 * What `backroom.fingerprint` is for the home, as one expression of built-in functions: a hash of the versions of the
 * catalog rows that `dependencies`, given as `jsonb`, names. It covers the publication too, and locks no business table.
 */
export function apartDigest(dependencies: Sql): Sql {
  const among = (name: keyof Dependencies, type = 'oid'): Sql =>
    sql`ANY(ARRAY(SELECT jsonb_array_elements_text(${dependencies} -> ${raw(`'${name}'`)})::${raw(type)}))`;
  const isRead = sql`attrelid || ' ' || attname = ${among('columns', 'text')}`;
  const publication = sql`FROM pg_publication WHERE pubname = (${dependencies} ->> 'publication')::name`;
  return sql`(
    SELECT encode(sha256(convert_to(coalesce(string_agg(fact, ';' ORDER BY fact COLLATE "C"), ''), getdatabaseencoding())), 'base64')
    FROM (
      SELECT concat_ws(' ', 'table', oid, relnamespace::regnamespace, relreplident, relpersistence, row_security_active(oid),
        (SELECT xmin FROM pg_type WHERE oid = reltype), CASE WHEN oid = ${among('silent')} THEN relfilenode END,
        ARRAY(SELECT concat_ws(' ', indexrelid, attnum, a.xmin) FROM pg_index JOIN pg_attribute a ON attrelid = indrelid AND attnum = ANY(indkey)
          WHERE indrelid = c.oid AND (indisreplident OR indisprimary) ORDER BY indexrelid, attnum))
      FROM pg_class c WHERE oid = ${among('tree')}
      UNION ALL
      SELECT concat_ws(' ', 'column', attrelid, attnum, xmin, CASE WHEN attgenerated <> '' THEN (
        SELECT d.xmin FROM pg_attrdef d WHERE adrelid = attrelid AND adnum = attnum) END)
      FROM pg_attribute WHERE attrelid = ${among('roots')} AND attnum > 0 AND ${isRead}
      UNION ALL
      SELECT concat_ws(' ', 'key', conrelid, conkey, confrelid, confkey)
      FROM pg_constraint WHERE conrelid = ${among('roots')} AND contype IN ('p', 'f') AND conparentid = 0
        AND (SELECT ${isRead} FROM pg_attribute WHERE attrelid = conrelid AND attnum = conkey[1])
      UNION ALL
      SELECT concat_ws(' ', 'policy', oid, xmin, ARRAY(SELECT r = 0 OR pg_has_role(r, 'USAGE') FROM unnest(polroles) r))
      FROM pg_policy WHERE polrelid = ${among('roots')} AND polcmd IN ('r', '*') AND row_security_active(polrelid)
      UNION ALL
      SELECT concat_ws(' ', 'child', inhrelid, xmin) FROM pg_inherits WHERE inhparent = ${among('tree')}
      UNION ALL
      SELECT concat_ws(' ', 'parent', inhparent, xmin) FROM pg_inherits WHERE inhrelid = ${among('roots')}
      UNION ALL
      SELECT concat_ws(' ', 'label', oid, xmin) FROM pg_enum WHERE enumtypid = ${among('enums')}
      UNION ALL
      SELECT concat_ws(' ', 'function', oid, xmin) FROM pg_proc WHERE oid = ${among('functions')}
      UNION ALL
      SELECT concat_ws(' ', 'view', ev_class::regclass, xmin) FROM pg_rewrite WHERE ev_class = ${among('views')}
      UNION ALL
      SELECT concat_ws(' ', 'publication', oid, xmin) ${publication}
      UNION ALL
      SELECT concat_ws(' ', 'published', oid, xmin)
      FROM pg_publication_rel WHERE prrelid = ${among('lineage')} AND prpubid = (SELECT oid ${publication})
      UNION ALL
      SELECT concat_ws(' ', 'published schema', objid, refobjid)
      FROM pg_depend WHERE classid = to_regclass('pg_catalog.pg_publication_namespace') AND objid = ${among('schemaEntries')}
    ) listed(fact))`;
}

/** Take it before `obstaclesTo` and again after, so that what was checked is what it covers. */
export async function takeApartFingerprint(
  source: Source,
  subscriptions: Subscriptions,
  handWritten: string,
): Promise<SourceFingerprint> {
  const catalogs = withoutJit(source);
  const { publisher, followed } = await inspectPublication(source, subscriptions);
  const roots = followed.filter(({ topic }, place) => followed[place - 1]?.topic !== topic);
  const tables = tablesOf(subscriptions, followed);
  const [used] = await catalogs.query<Pick<Dependencies, 'enums' | 'functions' | 'views'>>(
    objectsUsed(tables, handWritten),
  );
  if (!used) throw new Error('A SELECT with no table gave no row.');
  const dependencies: Dependencies = {
    ...used,
    publication: source.traits.publication,
    roots: roots.map(({ oid }) => oid),
    tree: followed.map(({ oid }) => oid),
    lineage: [...new Set(followed.flatMap(({ oid, ancestors }) => [oid, ...ancestors]))],
    silent: followed.filter(({ ancestorPublished }) => publisher.viaRoot && ancestorPublished).map(({ oid }) => oid),
    columns: tables.flatMap(({ topic, columns }) => {
      const { oid } = roots.find((root) => root.topic === topic) ?? {};
      return columns.map((column) => `${oid} ${column}`);
    }),
    schemaEntries: [...new Set(followed.flatMap(({ schemaEntries }) => schemaEntries))].sort(),
  };
  const [taken] = await catalogs.query<{ digest: string }>(
    sql`SELECT ${apartDigest(sql`${JSON.stringify(dependencies)}::jsonb`)} AS digest`,
  );
  return { dependencies, digest: taken?.digest ?? '', interrupted: null };
}
