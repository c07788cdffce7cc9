import { createHash } from 'node:crypto';
import { type ResolveContext, UNRESTRICTED } from '../../catalog/resolve/context.js';
import { resolveSort, totalOrder } from '../../catalog/resolve/order.js';
import {
  allOf,
  fieldOperand,
  type MemberSet,
  type Operand,
  type OrderTerm,
  type Predicate,
} from '../../catalog/resolve/predicate.js';
import { scopeOf } from '../../catalog/resolve/rules.js';
import { conditionSignature, operandSignature } from '../../catalog/resolve/signature.js';
import { SCHEMA } from '../../db/home.js';
import { Problem, quote } from '../../query/problem.js';
import { crosses } from '../../stores/federation/hops.js';
import { isStoredAsIs, rankedLabels } from '../../stores/postgres/compile/member-columns.js';
import { type Directory, ruleOf, type Segment } from '../definitions/directory.js';
import type { SortList } from '../definitions/segment-row.js';
import { canCarry } from './carrying.js';
import { conditionsIn } from './hand-written-sql.js';
import { type Watch, watchesOf } from './watches.js';

/** All that it takes to build a segment's member table, and to keep it up to date. */
export interface Blueprint {
  readonly segment: Segment;
  /** The base scope and the rule. */
  readonly where: Predicate;
  /** The values that the table holds beside the key. */
  readonly carried: readonly Operand[];
  /** The orders to index, each made of carried values and the key. */
  readonly orders: readonly (readonly OrderTerm[])[];
  readonly watches: readonly Watch[];
  /** The scheduled segments whose stored members the rule reads. Other segments are written into the rule. */
  readonly inputs: readonly Segment[];
  /** Whether all that it reads is in the home's database, so that one statement can read rows and write members. */
  readonly colocated: boolean;
}

/** Signatures are computed at this fixed time, so that a rule with relative periods always has the same one. */
const FIXED_CLOCK = new Date('2001-02-03T04:05:06Z');

export function uniqueBy<T>(items: readonly T[], identity: (item: T) => string): T[] {
  return [...new Map(items.map((item) => [identity(item), item])).values()];
}

export function blueprintOf(directory: Directory, segment: Segment, sorts: SortList, now = FIXED_CLOCK): Blueprint {
  const inputs = new Map<MemberSet, Segment>();
  const context: ResolveContext = {
    catalog: directory.catalog,
    limits: directory.limits,
    policy: UNRESTRICTED,
    caller: undefined,
    now,
    timeZone: segment.row.time_zone,
    crossed: 0,
    expanding: [],
    segment: (name, resource, outer, pointer) => {
      const inner = directory.segment(directory.rowFor(name, resource, pointer));
      if (inner.row.freshness !== 'scheduled') return inlined(inner, outer);
      // The result is not used. Resolving the rule throws if it has a cycle, or reads a column that is gone.
      ruleOf(inner, outer);
      const set = { table: { schema: SCHEMA, name: inner.row.members_table ?? '' }, carries: [], segment: name };
      inputs.set(set, inner);
      return { kind: 'member', set };
    },
  };
  const { resource } = segment;
  const where = allOf([scopeOf(resource, context), ruleOf(segment, context)]);
  const orders = sorts.map((sort) =>
    totalOrder(
      sort.map((term) => resolveSort(term, resource, context)),
      resource,
      context,
    ),
  );
  const key = resource.key.filter(isStoredAsIs).map((field) => operandSignature(fieldOperand(field)));
  const carried = uniqueBy(
    orders
      .filter(([first]) => first && canCarry(first.operand))
      .flat()
      .map(({ operand }) => operand),
    operandSignature,
  ).filter((operand) => canCarry(operand) && !key.includes(operandSignature(operand)));
  const watches = watchesOf(segment, where, carried, (set) => inputs.get(set));
  const read = uniqueBy([...inputs.values()], ({ row }) => row.name);
  return {
    segment,
    where,
    carried,
    orders: orders.map(carriedPrefix).filter((order) => order.length > 0),
    watches,
    inputs: read,
    colocated: !resource.apart && !resource.external && !crossesAnywhere(where, carried),
  };
}

/** Whether a condition or some values read another database or store, if only for a join table. */
function crossesAnywhere(where: Predicate, operands: readonly Operand[]): boolean {
  const hops = [
    ...operands.flatMap((operand) => operand.hops),
    ...conditionsIn(where, operands).flatMap((part) => ('hop' in part ? part.hop : [])),
  ];
  return hops.some(({ relation }) => crosses(relation));
}

function carriedPrefix(order: readonly OrderTerm[]): readonly OrderTerm[] {
  const end = order.findIndex(({ operand }) => !canCarry(operand));
  return end < 0 ? order : order.slice(0, end);
}

function inlined(segment: Segment, context: ResolveContext): Predicate {
  if (segment.source.kind === 'rule') return allOf([scopeOf(segment.resource, context), ruleOf(segment, context)]);
  throw new Problem(400, 'depends_on_caller', `${quote(segment.row.name)} is worked out for each request.`, {
    hint: 'Make this segment `per_request` too.',
  });
}

export function signatureOf({ segment: { row, resource }, where, carried, colocated }: Blueprint): string {
  const key = resource.key.map((field) => fieldOperand(field));
  const parts = [
    row.revision,
    row.freshness,
    resource.table,
    conditionSignature(where),
    [...key, ...carried].map(operandSignature),
    // Stored ranks and labels hold only for these labels, in this order.
    ...[...key, ...carried].map(rankedLabels).filter(Boolean),
    ...resource.key.filter((field) => !isStoredAsIs(field)).map(({ name }) => name),
    // A table that was built in one case is not kept up in another.
    ...(colocated ? [] : [{ apart: resource.apart }]),
  ];
  return createHash('sha256').update(JSON.stringify(parts)).digest('base64url');
}
