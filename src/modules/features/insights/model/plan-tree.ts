import { rounded } from '../timing/latency.js';
import type { PlanNode } from './insight-schemas.js';

const CONDITIONS = ['Index Cond', 'Recheck Cond', 'TID Cond', 'Hash Cond', 'Merge Cond'] as const;
const FILTERS = ['Join Filter', 'Filter'] as const;
const REMOVALS = ['Rows Removed by Filter', 'Rows Removed by Join Filter', 'Rows Removed by Index Recheck'] as const;

type Texts = (typeof CONDITIONS | typeof FILTERS)[number] | 'Schema' | 'Relation Name' | 'Index Name' | 'Join Type';
type Numbers =
  | (typeof REMOVALS)[number]
  | `Actual ${'Rows' | 'Loops' | 'Total Time'}`
  | `Shared ${'Hit' | 'Read'} Blocks`
  | 'Workers Launched';

/** A node as `EXPLAIN (VERBOSE, FORMAT JSON)` prints it. Times and rows are averages for one loop. */
export interface PrintedNode extends Partial<Record<Texts, string> & Record<Numbers, number>> {
  readonly 'Node Type': string;
  readonly 'Total Cost': number;
  readonly 'Plan Rows': number;
  readonly 'Sort Key'?: string[];
  readonly Plans?: readonly PrintedNode[];
}

function joined(node: PrintedNode, keys: readonly Texts[]): string | null {
  return keys.flatMap((key) => node[key] ?? []).join(' AND ') || null;
}

function typeOf({ 'Node Type': type, 'Join Type': join = 'Inner' }: PrintedNode): string {
  return join === 'Inner' ? type : `${type.replace(/ Join$/, '')} ${join} Join`;
}

export function nodesOf(node: PlanNode): PlanNode[] {
  return [node, ...node.children.flatMap(nodesOf)];
}

/** The plan with totals in place of averages, and each node's own share of the whole. */
export function toPlanTree(printed: PrintedNode): PlanNode {
  const weights: number[] = [];
  // Parallel workers loop side by side, so their times do not add up.
  const convert = (node: PrintedNode, processes: number): PlanNode => {
    const id = weights.push(0) - 1;
    const {
      'Actual Loops': loops,
      'Workers Launched': workers,
      Schema: schema,
      'Relation Name': name,
      Plans = [],
    } = node;
    const children = Plans.map((child) => convert(child, workers === undefined ? processes : workers + 1));
    const overLoops = (average = 0): number => average * (loops ?? 1);
    const measured = <T>(value: T): T | null => (loops === undefined ? null : value);
    const total = overLoops(node['Actual Total Time']) / Math.max(1, Math.min(processes, loops ?? 1));
    const self = Math.max(
      0,
      children.reduce((left, child) => left - (child.total_ms ?? 0), total),
    );
    const cost = Math.max(
      0,
      Plans.reduce((left, child) => left - child['Total Cost'], node['Total Cost']),
    );
    weights[id] = loops === undefined ? cost : self;
    return {
      id,
      type: typeOf(node),
      table: schema === undefined || name === undefined ? null : { schema, name },
      index: node['Index Name'] ?? null,
      condition: joined(node, CONDITIONS),
      filter: joined(node, FILTERS),
      sort_key: node['Sort Key'] ?? [],
      rows: Math.round(overLoops(node['Actual Rows'] ?? node['Plan Rows'])),
      estimated_rows: overLoops(node['Plan Rows']),
      rows_removed: measured(Math.round(overLoops(REMOVALS.reduce((sum, key) => sum + (node[key] ?? 0), 0)))),
      loops: loops ?? null,
      total_ms: measured(rounded(total)),
      self_ms: measured(rounded(self)),
      share: 0,
      buffers: measured({ hit: node['Shared Hit Blocks'] ?? 0, read: node['Shared Read Blocks'] ?? 0 }),
      children,
    };
  };
  const root = convert(printed, 1);
  const whole = weights.reduce((sum, weight) => sum + weight, 0) || 1;
  for (const node of nodesOf(root)) node.share = rounded((weights[node.id] ?? 0) / whole);
  return root;
}
