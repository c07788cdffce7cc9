import { quoteName } from '../../../../catalog/quote-name.js';
import type { PlanNode } from '../model/insight-schemas.js';
import { nodesOf } from '../model/plan-tree.js';
import type { TableFacts } from './table-facts.js';

/** Fewer rows than this cost about a millisecond, however they are read. */
export const MANY_ROWS = 5000;
/** An index is worth having when it spares nine rows in ten. */
const FEW = 0.1;

/** A node that reads a table. */
export interface Scan {
  readonly node: PlanNode;
  readonly above: readonly PlanNode[];
  readonly read: number;
}

export function isJoin({ type }: PlanNode): boolean {
  return /Join$|^Nested Loop/.test(type);
}

export function countInWords(rows: number, { loops }: PlanNode): string {
  return `${loops === null ? 'about ' : ''}${Math.round(rows).toLocaleString('en-US')}`;
}

/**
 * Lists the plan's scans. A plan that was not run does not say how many rows a scan discards, so `sizeOf` estimates the
 * rows read.
 */
export function scansOf(node: PlanNode, sizeOf: (node: PlanNode) => number, above: readonly PlanNode[] = []): Scan[] {
  const below = node.children.flatMap((child) => scansOf(child, sizeOf, [...above, node]));
  if (!node.table) return below;
  const estimate = node.condition === null ? Math.max(node.rows, sizeOf(node)) : node.rows;
  return [{ node, above, read: node.rows_removed === null ? estimate : node.rows + node.rows_removed }, ...below];
}

export function scansOn(scans: readonly Scan[], { stored }: TableFacts): Scan[] {
  return scans.filter(({ node: { table } }) =>
    stored.some(({ schema, name }) => schema === table?.schema && name === table.name),
  );
}

/** A verbose plan writes each column after its table's alias. */
function mentions(text: string | null, columns: readonly string[]): boolean {
  return columns.some((column) =>
    [column, quoteName(column)].some((name) =>
      text
        ?.split(`.${name}`)
        .slice(1)
        .some((rest) => !/^[\w$"]/.test(rest)),
    ),
  );
}

function sum(scans: readonly Scan[], amount: (scan: Scan) => number): number {
  return scans.reduce((total, scan) => total + amount(scan), 0);
}

/** Rows that the plan reads and discards for lack of an index. The scans of a table's partitions count as one. */
export interface Waste {
  readonly node: PlanNode;
  readonly read: number;
  readonly kept: number;
}

function wasteOf(scans: readonly Scan[], kept: number): Waste | undefined {
  const [largest] = scans.toSorted((a, b) => b.read - a.read);
  const read = sum(scans, (scan) => scan.read);
  return largest && read >= MANY_ROWS && kept <= read * FEW ? { node: largest.node, read, kept } : undefined;
}

/** Rows that were read only to fail a test of these columns. */
export function filteredOut(scans: readonly Scan[], columns: readonly string[]): Waste | undefined {
  const testing = scans.filter(({ node }) => mentions(node.filter, columns));
  return wasteOf(
    testing,
    sum(testing, ({ node }) => node.rows),
  );
}

/** Rows that were read only to fail a test which also needs another table, and so is made after the join. */
export function filteredAfterJoin(scans: readonly Scan[], test: string): Waste | undefined {
  const tests = (node: PlanNode): boolean => node.filter?.includes(test) === true;
  const tested = scans.filter(({ node, above }) => [node, ...above].some(tests));
  const testers = new Set(tested.flatMap(({ node, above }) => [...above, node].find(tests) ?? []));
  return wasteOf(
    tested,
    [...testers].reduce((rows, node) => rows + node.rows, 0),
  );
}

/** Rows that were read only to find no partner in a join on these columns. */
export function unmatched(scans: readonly Scan[], columns: readonly string[]): Waste | undefined {
  const joinOf = ({ above }: Scan): PlanNode | undefined =>
    above.findLast((node) => isJoin(node) && mentions(`${node.condition} ${node.filter}`, columns));
  const joined = scans.filter((scan) => scan.node.condition === null && joinOf(scan));
  const matches = Math.max(0, ...joined.map((scan) => joinOf(scan)?.rows ?? 0));
  // If the table's own filter discards most of the rows, the fix is an index for that filter and not for the join.
  return matches <= sum(joined, ({ node }) => node.rows) * FEW ? wasteOf(joined, matches) : undefined;
}

/** A sort of many rows, of which the page keeps a few. */
export function largeSort(plan: PlanNode): Waste | undefined {
  const sorts = nodesOf(plan).filter(({ type }) => type === 'Sort');
  const [largest] = sorts
    .map((node) => ({ node, read: node.children.at(-1)?.rows ?? 0, kept: plan.rows }))
    .sort((a, b) => b.read - a.read);
  return largest && largest.read >= MANY_ROWS ? largest : undefined;
}

export function sortsBy({ node }: Waste, columns: readonly string[]): boolean {
  return mentions(node.sort_key[0] ?? null, columns);
}
