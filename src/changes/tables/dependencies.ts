import { type Sql, sql } from '../../db/sql.js';
import { capturedTopics, type Subscriptions } from '../subscriptions.js';
import { captureName } from './capture-name.js';
import { type CapturedRelation, columnsOf, storedColumns } from './captured-tables.js';

// Finding what a rule depends on takes a walk through the catalogs, so it is done once for each build, here. A read then
// hashes the state of just those objects, which it can afford.

export interface TableDependency {
  readonly topic: string;
  readonly schema: string;
  readonly name: string;
  readonly capture: string;
  readonly columns: readonly string[];
  readonly generated: readonly string[];
}

/** OIDs below this one belong to PostgreSQL's own objects. */
const FIRST_USER_OID = sql`16384`;

export function tablesOf(subscriptions: Subscriptions, relations: readonly CapturedRelation[]): TableDependency[] {
  return capturedTopics(subscriptions).flatMap((topic) => {
    const { table, columns: named } = subscriptions[topic] ?? {};
    if (!table) return [];
    const present = columnsOf(relations.filter((relation) => relation.topic === topic));
    const read = named ?? [...present.keys()];
    const columns = [...new Set([...read, ...storedColumns(read, present)])];
    const generated = columns.filter((column) => present.get(column)?.generated);
    return [{ topic, schema: table.schema, name: table.name, capture: captureName(topic), columns, generated }];
  });
}

/** The enums behind these columns, through domains, arrays and ranges. */
function enumsOf(tables: readonly TableDependency[]): Sql {
  return sql`
    WITH RECURSIVE used(oid) AS (
      SELECT atttypid FROM jsonb_to_recordset(${JSON.stringify(tables)}) t(schema name, name name, columns name[])
      JOIN pg_namespace n ON nspname = schema JOIN pg_class c ON relnamespace = n.oid AND relname = name
      JOIN pg_attribute ON attrelid = c.oid AND attname = ANY(columns)
      UNION SELECT unnest(ARRAY[typbasetype, typelem, rngsubtype])
      FROM used JOIN pg_type USING (oid) LEFT JOIN pg_range ON rngtypid = used.oid)
    SELECT oid::text FROM used JOIN pg_type USING (oid) WHERE typtype = 'e' ORDER BY 1`;
}

/**
 * Selects the names that hand-written SQL may reach: its own words, and those that the functions and views of these
 * names use in turn. A word that only looks like a function's name costs at most a needless rebuild.
 */
function namesReachedFrom(text: string): Sql {
  // The planner expects so many names that it would fill `work_mem` with an empty hash table.
  if (text === '') return sql`SELECT NULL::name AS name`;
  const wordsOf = (source: Sql): Sql => sql`
    SELECT unnest(ARRAY[word, lower(word)])::name COLLATE "C" FROM regexp_split_to_table(${source}, '[^[:alnum:]_$]+') word`;
  return sql`
    WITH RECURSIVE reached(name) AS (
      ${wordsOf(sql`${text}::text`)}
      UNION SELECT next FROM reached, LATERAL (
        SELECT 'pg_proc'::regclass, oid, prosrc FROM pg_proc WHERE proname = name AND oid >= ${FIRST_USER_OID}
        UNION ALL SELECT 'pg_rewrite'::regclass, r.oid, '' FROM pg_class c JOIN pg_rewrite r ON ev_class = c.oid WHERE relname = name
      ) definition(class, id, source), LATERAL (
        ${wordsOf(sql`source`)}
        UNION ALL SELECT coalesce(proname, relname) FROM pg_depend
        LEFT JOIN pg_proc p ON refclassid = 'pg_proc'::regclass AND p.oid = refobjid
        LEFT JOIN pg_class c ON refclassid = 'pg_class'::regclass AND c.oid = refobjid
        WHERE classid = class AND objid = id
      ) onward(next))
    SELECT name FROM reached`;
}

/** Selects one row of OIDs as text: the `enums` of these tables' columns, and the `functions` and `views` that the SQL may use. */
export function objectsUsed(tables: readonly TableDependency[], handWritten: string): Sql {
  return sql`
    WITH names AS MATERIALIZED (${namesReachedFrom(handWritten)})
    SELECT ARRAY(${enumsOf(tables)}) AS enums,
      ARRAY(SELECT oid::text FROM names JOIN pg_proc ON proname = name WHERE oid >= ${FIRST_USER_OID} ORDER BY 1) AS functions,
      ARRAY(SELECT oid::text FROM names JOIN pg_class ON relname = name WHERE relkind = 'v' ORDER BY 1) AS views`;
}
