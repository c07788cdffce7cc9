import { isDeepStrictEqual } from 'node:util';
import type { Resource, TableName } from '../../../../catalog/model.js';
import { partsOf } from '../../../../catalog/resolve/predicate.js';
import { MAIN } from '../../../../catalog/sources.js';
import type { Queryable } from '../../../../db/database.js';
import { sql } from '../../../../db/sql.js';
import { quote } from '../../../../query/problem.js';
import { uniqueBy } from '../../../../segments/planning/blueprint.js';
import type { Explainable } from '../../../core/unscoped/statements.js';
import type { Finding, PlanNode } from '../model/insight-schemas.js';
import { nodesOf } from '../model/plan-tree.js';
import { countInWords, isJoin, largeSort, MANY_ROWS, type Scan, scansOf } from './evidence.js';
import { adviseOn } from './index-advice.js';
import { needsOf } from './index-needs.js';
import { quoted, readTableFacts, readTrigrams, type TableFacts } from './table-facts.js';

function remark(code: Finding['code'], node: PlanNode | undefined, message: string): Finding[] {
  return [{ code, message, node: node?.id ?? null, statements: [] }];
}

function accessOf({ index, condition }: PlanNode): string {
  if (index !== null) return `through ${quote(index)}`;
  // A bitmap scan leaves the naming of its indexes to its children.
  return condition === null ? 'with no index' : 'through an index';
}

function dominantScan(scans: readonly Scan[]): Finding[] {
  const [scan] = scans.filter(({ read }) => read >= MANY_ROWS).sort((a, b) => b.node.share - a.node.share);
  if (!scan?.node.table) return [];
  const { node, read } = scan;
  const share = `${Math.round(node.share * 100)}% of the ${node.loops === null ? 'estimated cost' : 'time'}`;
  return remark(
    'dominant_scan',
    node,
    `The heaviest scan reads ${countInWords(read, node)} rows of ${quote(scan.node.table.name)} ${accessOf(node)}, ` +
      `and keeps ${countInWords(node.rows, node)}. It takes ${share}.`,
  );
}

function discardedJoin({ kind }: Explainable, plan: PlanNode): Finding[] {
  const joins = nodesOf(plan)
    .filter(isJoin)
    // A count or a build uses every row that a join gives. A page uses only its own.
    .map((node) => ({
      node,
      made: node.rows + (node.rows_removed ?? 0),
      used: kind === 'list' ? Math.min(node.rows, plan.rows) : node.rows,
    }))
    .filter(({ node, made, used }) => node.loops !== null && made >= MANY_ROWS && used * 10 <= made);
  const [worst] = joins.sort((a, b) => b.made - a.made);
  if (!worst) return [];
  const { node, made, used } = worst;
  const message = `${countInWords(made, node)} rows are joined, and ${countInWords(made - used, node)} of them then thrown away.`;
  return remark('discarded_join', node, message);
}

function deepPage({ offset }: Explainable): Finding[] {
  if (offset < MANY_ROWS) return [];
  const message = `The page skips ${offset.toLocaleString('en-US')} rows to reach its own. A cursor goes straight there.`;
  return remark('deep_page', undefined, message);
}

function uncarriedSort({ kind, selection: { members } }: Explainable, plan: PlanNode): Finding[] {
  const sort = largeSort(plan);
  if (kind !== 'list' || !members || !sort || sort.node.sort_key[0]?.startsWith('members.')) return [];
  return remark(
    'sort_not_carried',
    sort.node,
    `The page sorts ${countInWords(sort.read, sort.node)} members of ${quote(members.segment)}. ` +
      'Save this sort in a view of the segment, which then keeps its members in that order too.',
  );
}

/** An index is the simpler fix, so a segment is advised only if no index would help, or if the rule spans tables. */
function makeSegment(statement: Explainable, scans: readonly Scan[], indexed: boolean): Finding[] {
  const { precomputable, selection, view, kind, offset } = statement;
  const spans = [...partsOf(selection.where)].some((part) => part.kind === 'related' || part.kind === 'subquery');
  const heavy = scans.some(({ read }) => read - offset >= MANY_ROWS);
  if (!precomputable || !heavy || (indexed && !spans)) return [];
  const gain =
    kind === 'count'
      ? 'its count is a stored number'
      : `${kind === 'list' ? 'a page' : 'a chart'} reads only its own rows`;
  return remark(
    'make_segment',
    undefined,
    `Make ${view ? `the view ${quote(view.name)}` : 'this query'} a segment, and open that instead: its rows are then worked out ahead of time, and ${gain}.`,
  );
}

/** Nothing is said while the rows are in the home, as they are when there is one database. */
async function nameDatabase(database: Queryable, { apart, source }: Resource): Promise<string | undefined> {
  if (!apart || source === undefined) return undefined;
  const [found] = await database.query<{ name: string; standby: boolean }>(
    sql`SELECT current_database() AS name, pg_is_in_recovery() AS standby`,
  );
  const named = source === MAIN ? 'the main source' : `the source ${quote(source)}`;
  return `${named}, the database ${quote(found?.name ?? '')}${found?.standby ? ', on its primary' : ''}`;
}

function repeats({ message, statements }: Finding, earlier: Finding): boolean {
  return message === earlier.message || (statements.length > 0 && isDeepStrictEqual(statements, earlier.statements));
}

/** What a plan shows, and what would mend it, in plain words. */
export async function findingsOf(database: Queryable, statement: Explainable, plan: PlanNode): Promise<Finding[]> {
  const needs = uniqueBy(needsOf(statement), (need) => JSON.stringify(need));
  const known = new Map<string, TableFacts>();
  const factsOf = async (table: TableName): Promise<TableFacts> => {
    const facts = known.get(quoted(table)) ?? (await readTableFacts(database, table));
    known.set(quoted(table), facts);
    return facts;
  };
  if (plan.loops === null) for (const { table } of nodesOf(plan)) if (table) await factsOf(table);
  const scans = scansOf(plan, ({ table }) => (table && known.get(quoted(table))?.stored[0]?.rows) ?? 0);
  const { resource } = statement.selection;
  const setting = {
    plan,
    scans,
    folding: resource.folding,
    trigrams: await readTrigrams(database),
    database: await nameDatabase(database, resource),
  };
  const indexes: Finding[] = [];
  for (const need of needs) {
    const advice = adviseOn(need, { ...setting, facts: await factsOf(need.table) });
    if (advice && !indexes.some((earlier) => repeats(advice, earlier))) indexes.push(advice);
  }
  const uncarried = uncarriedSort(statement, plan);
  return [
    ...dominantScan(scans),
    ...discardedJoin(statement, plan),
    ...indexes,
    ...deepPage(statement),
    ...uncarried,
    ...makeSegment(statement, scans, indexes.length + uncarried.length > 0),
  ];
}
