import { tableId } from '../../catalog/introspect/schema.js';
import type { TableName } from '../../catalog/model.js';
import type { Database, Queryable } from '../../db/database.js';
import { sql } from '../../db/sql.js';
import { captureName } from './capture-name.js';

export interface CapturedColumn {
  readonly type: string;
  /** Differs after any `ALTER` of the column, and for another column that takes its name. */
  readonly version: string;
  readonly generated: boolean;
  /** For a virtual generated column, the columns that it is computed from. A trigger sees NULL in the column itself. */
  readonly inputs: readonly string[] | null;
}

export interface CaptureTrigger {
  /** Quoted. */
  readonly name: string;
  readonly level: 'ROW' | 'STATEMENT';
  /** `ordinary` fires unless the writer has set `session_replication_role` to `replica`. */
  readonly fires: 'always' | 'ordinary' | 'disabled';
}

/** A captured table, or one of its partitions or children. */
export interface CapturedRelation {
  readonly topic: string;
  readonly oid: number;
  /** Quoted and qualified. */
  readonly name: string;
  readonly kind: string;
  /** A partition gets its row trigger from its parent. */
  readonly inheritsTrigger: boolean;
  /** For a partition or a child, only the generated ones, since it may have expressions of its own. */
  readonly columns: Readonly<Record<string, CapturedColumn>>;
  readonly triggers: readonly CaptureTrigger[];
  /** Whether row-level security may hide some of its rows from our role. */
  readonly hidesRows: boolean;
  /** Whether a logical subscription writes to it. */
  readonly replicated: boolean;
  readonly owned: boolean;
  readonly mayCreateTrigger: boolean;
  readonly role: string;
}

// `pg_get_expr` locks the table that it is given, so it is given none, and asked only about constants.
const SELECT_POLICIES = sql`
  SELECT polpermissive AS permissive,
    CASE WHEN starts_with(polqual::text, '{CONST ') THEN pg_get_expr(polqual, 0) = 'true' ELSE FALSE END AS passes_all
  FROM pg_policy WHERE polrelid = c.oid AND polcmd IN ('r', '*') AND polqual IS NOT NULL
    AND EXISTS (SELECT FROM unnest(polroles) r WHERE r = 0 OR pg_has_role(r, 'USAGE'))`;

const VIRTUAL_INPUTS = sql`
  SELECT input.attname FROM pg_attrdef d
  JOIN pg_depend ON classid = 'pg_attrdef'::regclass AND objid = d.oid AND refclassid = 'pg_class'::regclass AND refobjid = adrelid
  JOIN pg_attribute input ON input.attrelid = adrelid AND input.attnum = refobjsubid AND input.attnum > 0
  WHERE adrelid = a.attrelid AND adnum = a.attnum AND input.attnum <> a.attnum ORDER BY 1`;

/**
 * Runs each query in a transaction, for its settings. The planner so overestimates a walk through the catalogs that,
 * with JIT on, it would spend seconds compiling it.
 */
export function withoutJit(database: Database): Queryable {
  const execution = { timeoutMs: 30_000, tags: { task: 'capture' } };
  return { query: (statement) => database.transaction('READ ONLY', execution, (session) => session.query(statement)) };
}

/** For each topic, its own table first, then its partitions and child tables. A table that is gone is left out. */
export function inspectCapture(database: Queryable, topics: readonly string[]): Promise<CapturedRelation[]> {
  return database.query<CapturedRelation>(sql`
    WITH RECURSIVE tree(topic, capture, oid, depth) AS (
      SELECT topic, capture, c.oid, 0 FROM unnest(${topics}::text[], ${topics.map(captureName)}::text[]) s(topic, capture),
        parse_ident(substr(topic, strpos(topic, '"'))) parts
      JOIN pg_namespace n ON nspname = parts[1]::name
      JOIN pg_class c ON relnamespace = n.oid AND relname = parts[2]::name
      UNION SELECT topic, capture, inhrelid, depth + 1 FROM tree JOIN pg_inherits ON inhparent = tree.oid
    )
    SELECT topic, c.oid, format('%I.%I', nspname, relname) AS name, relkind AS kind,
      depth > 0 AND relispartition AS "inheritsTrigger",
      (SELECT coalesce(json_object_agg(attname, json_build_object(
         'type', format_type(atttypid, atttypmod), 'version', attnum || ' ' || a.xmin, 'generated', attgenerated <> '',
         'inputs', CASE WHEN attgenerated = 'v' THEN ARRAY(${VIRTUAL_INPUTS}) END) ORDER BY attnum), '{}')
       FROM pg_attribute a WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND (depth = 0 OR attgenerated <> '')) AS columns,
      (SELECT coalesce(json_agg(json_build_object(
         'name', quote_ident(tgname), 'level', CASE tgtype & 1 WHEN 1 THEN 'ROW' ELSE 'STATEMENT' END,
         'fires', CASE tgenabled WHEN 'A' THEN 'always' WHEN 'O' THEN 'ordinary' ELSE 'disabled' END) ORDER BY tgname), '[]')
       FROM pg_trigger t JOIN pg_proc p ON p.oid = tgfoid
       WHERE tgrelid = c.oid AND proname = capture AND pronamespace = to_regnamespace('backroom')) AS triggers,
      depth = 0 AND row_security_active(c.oid) AND (
        SELECT bool_or(permissive AND passes_all) AND bool_and(permissive OR passes_all) FROM (${SELECT_POLICIES}) policies
      ) IS NOT TRUE AS "hidesRows",
      EXISTS (SELECT FROM pg_subscription_rel WHERE srrelid = c.oid) AS replicated, pg_has_role(relowner, 'USAGE') AS owned,
      has_table_privilege(c.oid, 'TRIGGER') AS "mayCreateTrigger", quote_ident(current_user) AS role
    FROM tree JOIN pg_class c USING (oid) JOIN pg_namespace n ON n.oid = relnamespace
    ORDER BY topic, depth, c.oid`);
}

/** The type of each column of these tables, by `tableId`. */
export async function columnTypesOf(
  database: Queryable,
  tables: readonly TableName[],
): Promise<Map<string, Record<string, string>>> {
  const names = [...new Set(tables.map(tableId))];
  const relations = names.length === 0 ? [] : await inspectCapture(database, names);
  const typesOf = (name: string): Record<string, string> => {
    const { columns = {} } = relations.find(({ topic }) => topic === name) ?? {};
    return Object.fromEntries(Object.entries(columns).map(([column, { type }]) => [column, type]));
  };
  return new Map(names.map((name) => [name, typesOf(name)]));
}

/** The columns of a topic's table. A virtual column has the inputs that it has in any of the table's partitions. */
export function columnsOf([table, ...children]: readonly CapturedRelation[]): Map<string, CapturedColumn> {
  return new Map(
    Object.entries(table?.columns ?? {}).map(([name, column]) => {
      const elsewhere = children.flatMap(({ columns }) => columns[name]?.inputs ?? []);
      return [name, { ...column, inputs: column.inputs && [...new Set([...column.inputs, ...elsewhere])] }];
    }),
  );
}

/** The columns that hold the values of these ones. A column that is gone is left out. */
export function storedColumns(names: readonly string[], table: ReadonlyMap<string, CapturedColumn>): string[] {
  return [...new Set(names.flatMap((name) => (table.has(name) ? (table.get(name)?.inputs ?? name) : [])))];
}

export function lacksTrigger({ triggers }: CapturedRelation, level: CaptureTrigger['level']): boolean {
  return triggers.every((trigger) => trigger.level !== level);
}

/** Whether writes to this table are known to get past its triggers. */
export function missesWrites(relation: CapturedRelation): boolean {
  return (
    lacksTrigger(relation, 'ROW') ||
    lacksTrigger(relation, 'STATEMENT') ||
    relation.triggers.some(({ fires }) => fires === 'disabled' || (fires === 'ordinary' && relation.replicated))
  );
}
