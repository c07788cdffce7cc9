import { INDEX_FACTS, PARTS_OF_TYPE, TYPE_FACTS, TYPE_FINGERPRINT } from './type-statements.js';

/** The names of a table's columns with these numbers, in their order. */
function columnNames(table: string, numbers: string): string {
  return `ARRAY(
    SELECT (SELECT attname FROM pg_attribute WHERE attrelid = ${table} AND attnum = number)
    FROM unnest(${numbers}) WITH ORDINALITY AS listed(number, place) ORDER BY place)`;
}

/** A column of `pg_constraint` that PostgreSQL 14 lacks, as JSON text. It is NULL on a server that is too old for it. */
function newerColumn(name: string): string {
  return `(to_jsonb(k) ->> '${name}')`;
}

/** Whether a foreign key matches by overlap. Such a key gives no relation, since relations join by equality. */
const HAS_PERIOD = `coalesce(${newerColumn('conperiod')} = 'true', false)`;

/** The columns that the view `r` reads, also through other views, as pairs of a table's OID and a column's number. */
const VIEW_READS = `CASE WHEN r.relkind IN ('v', 'm') THEN ARRAY(
  WITH RECURSIVE input(oid, number) AS (
    SELECT r.oid, 0
    UNION
    SELECT d.refobjid, d.refobjsubid FROM input
    JOIN pg_rewrite w ON w.ev_class = input.oid AND w.ev_type = '1'
    JOIN pg_depend d ON d.classid = 'pg_rewrite'::regclass AND d.objid = w.oid AND d.refclassid = 'pg_class'::regclass)
  SELECT json_build_array(oid::int8, number) FROM input WHERE number > 0 ORDER BY oid, number) END`;

/**
 * The tables, views and columns that the role may read. `named` lists tables to include that would otherwise be
 * skipped. Inheritance and foreign keys are listed for all tables, since a write can reach those that we cannot read.
 * Partitions that nothing names are left out, so that making one does not reload the catalog.
 *
 * A generated column's inputs are read from its expression's tree, because `pg_get_expr` would lock the table and
 * `pg_depend` records them differently from one version to the next.
 */
const READABLE = `
  readable AS (
    SELECT c.oid, n.nspname, c.relname, c.relkind, pg_table_is_visible(c.oid) AS visible,
      NOT has_table_privilege(c.oid, 'SELECT') AS by_column
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND c.relpersistence <> 't'
      AND has_schema_privilege(n.oid, 'USAGE') AND has_any_column_privilege(c.oid, 'SELECT')
      AND (
        n.nspname || '.' || c.relname IN (SELECT name FROM named)
        OR n.nspname !~ '^(pg_|(information_schema|backroom)$)' AND (
          n.nspname = 'public' AND c.relname::text IN (SELECT name FROM named)
          OR NOT c.relispartition AND c.oid NOT IN (
            SELECT objid FROM pg_depend WHERE classid = 'pg_class'::regclass AND deptype = 'e')))
  ),
  readable_column AS NOT MATERIALIZED (
    SELECT a.*,
      has_column_privilege(a.attrelid, a.attnum, 'INSERT') AS may_insert,
      has_column_privilege(a.attrelid, a.attnum, 'UPDATE') AS may_update,
      CASE WHEN a.attgenerated <> '' THEN ARRAY(
        SELECT input.attname FROM pg_attrdef d JOIN pg_attribute input ON input.attrelid = d.adrelid
        WHERE d.adrelid = a.attrelid AND d.adnum = a.attnum AND input.attnum > 0
          AND d.adbin::text LIKE '%:varattno ' || input.attnum || ' %'
        ORDER BY input.attnum) END AS generated_from
    FROM pg_attribute a
    WHERE a.attnum > 0 AND NOT a.attisdropped AND has_column_privilege(a.attrelid, a.attnum, 'SELECT')
  ),
  app_table AS NOT MATERIALIZED (
    SELECT c.oid, c.relnamespace, c.relkind, c.relispartition, jsonb_build_object('schema', n.nspname, 'name', c.relname) AS name
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'p', 'f') AND n.nspname !~ '^(pg_|backroom$)'
  ),
  parent_fact(fact) AS (
    SELECT json_build_object('child', c.name, 'parent', p.name, 'partition', c.relispartition)
    FROM pg_inherits i JOIN app_table c ON c.oid = i.inhrelid JOIN app_table p ON p.oid = i.inhparent
    WHERE NOT c.relispartition OR c.relkind = 'p' OR c.oid IN (
      SELECT oid FROM readable
      UNION ALL SELECT unnest(ARRAY[conrelid, confrelid]) FROM pg_constraint WHERE contype = 'f' AND conparentid = 0)
    ORDER BY i.inhrelid, i.inhseqno
  ),
  constraint_fact(fact) AS (
    SELECT json_build_object(
      'name', k.conname, 'table', t.name, 'target', (SELECT name FROM app_table WHERE oid = k.confrelid),
      'from', ${columnNames('k.conrelid', 'k.conkey')}, 'to', ${columnNames('k.confrelid', 'k.confkey')},
      'onDelete', k.confdeltype, 'onUpdate', k.confupdtype,
      'setOnDelete', ${columnNames('k.conrelid', `translate(${newerColumn('confdelsetcols')}, '[]', '{}')::int2[]`)},
      'period', ${HAS_PERIOD},
      'readable', coalesce(has_schema_privilege(t.relnamespace, 'USAGE') AND (
        SELECT bool_and(has_column_privilege(k.conrelid, number, 'SELECT')) FROM unnest(k.conkey) number), false))
    FROM pg_constraint k JOIN app_table t ON t.oid = k.conrelid
    WHERE k.contype = 'f' AND k.conparentid = 0 AND k.confrelid IN (SELECT oid FROM app_table)
    ORDER BY k.conrelid, k.conname
  )`;

/** One statement, so that all of it comes from one snapshot. It answers with a JSON document. */
export const DESCRIBE = `${READABLE},
  used_type(oid) AS (
    SELECT atttypid FROM pg_attribute WHERE attrelid IN (SELECT oid FROM readable) AND attnum > 0
    UNION
    SELECT part FROM used_type JOIN pg_type t USING (oid), LATERAL (${PARTS_OF_TYPE}) parts(part)
  )
  SELECT json_build_object(
    'parents', ARRAY(SELECT fact FROM parent_fact), 'constraints', ARRAY(SELECT fact FROM constraint_fact),
    'types', ARRAY(
      SELECT json_build_object(
        'oid', t.oid::int8, 'name', t.typname, 'builtIn', n.nspname = 'pg_catalog',
        'sql', CASE n.nspname WHEN 'pg_catalog' THEN format_type(t.oid, -1) ELSE format('%I.%I', n.nspname, t.typname) END,
        'base', nullif(t.typbasetype, 0)::int8,
        'element', (SELECT e.oid::int8 FROM pg_type e WHERE e.oid = t.typelem AND e.typarray = t.oid),
        'hasDefault', t.typdefaultbin IS NOT NULL, 'modifier', t.typtypmod,
        'choices', CASE t.typtype WHEN 'e' THEN
          ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) END,
        ${TYPE_FACTS})
      FROM used_type JOIN pg_type t USING (oid) JOIN pg_namespace n ON n.oid = t.typnamespace),
    'tables', ARRAY(
      SELECT json_build_object(
        'oid', r.oid::int8, 'schema', r.nspname, 'name', r.relname, 'kind', r.relkind, 'visible', r.visible,
        'byColumn', r.by_column, 'reads', ${VIEW_READS},
        'columns', ARRAY(
          SELECT json_build_object(
            'number', a.attnum, 'name', a.attname, 'type', a.atttypid::int8, 'notNull', a.attnotnull,
            'modifier', a.atttypmod, ${INDEX_FACTS},
            'generatedFrom', a.generated_from, 'mayInsert', a.may_insert, 'mayUpdate', a.may_update,
            'hasDefault', a.atthasdef OR a.attidentity <> '', 'generated', a.attgenerated <> '' OR a.attidentity = 'a',
            'comment', (
              SELECT left(description, 1000) FROM pg_description
              WHERE objoid = r.oid AND classoid = 'pg_class'::regclass AND objsubid = a.attnum),
            'customCollation', (
              SELECT format('%s.%I', collnamespace::regnamespace, collname) FROM pg_collation
              WHERE oid = a.attcollation AND collnamespace <> 'pg_catalog'::regnamespace),
            'nondeterministic', (SELECT true FROM pg_collation WHERE oid = a.attcollation AND NOT collisdeterministic))
          FROM readable_column a WHERE a.attrelid = r.oid ORDER BY a.attnum),
        'unproven', ARRAY(
          SELECT conkey[1] FROM pg_constraint WHERE conrelid = r.oid AND contype = 'n' AND NOT convalidated),
        'checks', ARRAY(
          SELECT json_build_object('column', conkey[1], 'tree', conbin::text) FROM pg_constraint
          WHERE conrelid = r.oid AND contype = 'c' AND convalidated AND cardinality(conkey) = 1
            AND conbin::text LIKE '{SCALARARRAYOPEXPR %' ORDER BY conname),
        'indexes', ARRAY(
          SELECT json_build_object(
            'primary', i.indisprimary, 'unique', i.indisunique, 'columns', (i.indkey::int2[])[0:i.indnkeyatts - 1],
            'plain', m.amname = 'btree' AND c.opcdefault AND i.indcollation[0] = (
              SELECT attcollation FROM pg_attribute WHERE attrelid = r.oid AND attnum = i.indkey[0]))
          FROM pg_index i JOIN pg_opclass c ON c.oid = i.indclass[0] JOIN pg_am m ON m.oid = c.opcmethod
          WHERE i.indrelid = r.oid AND i.indisvalid AND i.indpred IS NULL
          ORDER BY i.indnkeyatts, i.indkey::int2[]),
        'foreignKeys', ARRAY(
          SELECT json_build_object('target', confrelid::int8, 'from', conkey, 'to', confkey)
          FROM pg_constraint k WHERE conrelid = r.oid AND contype = 'f' AND conparentid = 0 AND NOT ${HAS_PERIOD}
          ORDER BY conkey, conname))
      FROM readable r ORDER BY r.nspname, r.relname)
  )::text AS answer`;

/**
 * Hashes what DESCRIBE reads. The system catalogs' row versions would change too often: a new trigger or a TRUNCATE
 * also rewrites a table's row.
 */
export const FINGERPRINT = `${READABLE},
  app_type AS (
    SELECT t.oid, t.typname, n.nspname, t.typdefault FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace
    WHERE t.typtype IN ('d', 'e') AND n.nspname !~ '^(pg_|backroom$)'
  )
  SELECT coalesce(sum(hashtextextended(fact, 0)), 0)::text AS answer FROM (
    SELECT r::text FROM readable r
    UNION ALL
    SELECT (ev_class, refobjid, refobjsubid)::text FROM readable r JOIN pg_rewrite w ON ev_class = r.oid
    JOIN pg_depend ON classid = 'pg_rewrite'::regclass AND objid = w.oid
    UNION ALL
    SELECT (attrelid, attnum, attname, attnotnull, atthasdef, attidentity, attgenerated, attcollation, atttypid, atttypmod, typname, typnamespace,
      generated_from, may_insert, may_update)::text
    FROM readable r JOIN readable_column ON attrelid = r.oid JOIN pg_type t ON t.oid = atttypid
    UNION ALL
    SELECT (indexrelid, indisvalid, indisprimary)::text FROM readable r JOIN pg_index ON indrelid = r.oid
    UNION ALL
    SELECT (c.oid, convalidated)::text FROM readable r JOIN pg_constraint c ON conrelid = r.oid
    WHERE contype IN ('c', 'f', 'n') AND conparentid = 0
    UNION ALL
    SELECT d::text FROM readable r JOIN pg_description d ON objoid = r.oid AND classoid = 'pg_class'::regclass AND objsubid > 0
    UNION ALL
    SELECT fact::text FROM parent_fact
    UNION ALL
    SELECT fact::text FROM constraint_fact
    UNION ALL
    ${TYPE_FINGERPRINT}
    UNION ALL
    SELECT (oid, collname, collnamespace::regnamespace)::text FROM pg_collation WHERE collnamespace <> 'pg_catalog'::regnamespace
    UNION ALL
    SELECT t::text FROM app_type t
    UNION ALL
    SELECT e::text FROM app_type t JOIN pg_enum e ON enumtypid = t.oid
  ) AS facts(fact)`;
