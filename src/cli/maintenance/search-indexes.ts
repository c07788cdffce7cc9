import { builtInFold, builtInLowercase } from '../../db/built-in-folding.js';
import type { Source } from '../../db/source.js';
import { raw, render, sql } from '../../db/sql.js';
import { readFolding } from '../../modules/core/catalog/read-folding.js';

const QUOTED = '"(?:[^"]|"")*"';
const CALL = new RegExp(
  String.raw`backroom\.(fold|fold_v1|lowercase)\(((?:${QUOTED}|[^()"]|\((?:${QUOTED}|[^()"])*\))+)\)`,
  'g',
);
const HEAD = new RegExp(String.raw`^CREATE (UNIQUE )?INDEX (?:${QUOTED}|\S+) ON (?:ONLY )?`);

interface IndexRow {
  readonly name: string;
  readonly definition: string;
  readonly partitioned: boolean;
  /** Whether it belongs to the index of a partitioned table, and goes with that. */
  readonly attached: boolean;
}

/**
 * The statements that replace each index on one of Backroom's functions with one that a source apart can use. They make
 * all the new ones first, and a partitioned table's after its partitions', which it then adopts.
 */
export function replaceSearchIndexes(source: Source): Promise<string[]> {
  return source.transaction('READ ONLY', { timeoutMs: 30_000, tags: { task: 'move' } }, async (session) => {
    await session.query(sql`SET LOCAL search_path = pg_catalog`);
    const indexes = await session.query<IndexRow>(sql`
      SELECT c.oid::regclass::text AS name, pg_get_indexdef(c.oid) AS definition, relkind = 'I' AS partitioned,
        relispartition AS attached
      FROM pg_class c WHERE relkind IN ('i', 'I') AND c.oid IN (
        SELECT objid FROM pg_depend JOIN pg_proc p ON refclassid = 'pg_proc'::regclass AND p.oid = refobjid
        WHERE classid = 'pg_class'::regclass AND pronamespace = to_regnamespace('backroom'))
      ORDER BY partitioned, attached DESC, name`);
    if (indexes.length === 0) return [];
    const folding = await readFolding(session);
    const how = ({ partitioned }: IndexRow): string => (partitioned ? '' : ' CONCURRENTLY');
    const builtIn = (_: string, name: string, argument: string): string =>
      render((name === 'lowercase' ? builtInLowercase : builtInFold)(raw(argument), folding)).text;
    // In SQL_ASCII the built-in folding cannot be indexed.
    const made = (folding.kind === 'bytes' ? [] : indexes).map(
      (index) => `${index.definition.replace(HEAD, `CREATE $1INDEX${how(index)} ON `).replace(CALL, builtIn)};`,
    );
    return [
      ...made,
      ...indexes.filter(({ attached }) => !attached).map((index) => `DROP INDEX${how(index)} ${index.name};`),
    ];
  });
}
