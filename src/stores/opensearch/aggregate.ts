import type { Field, Resource } from '../../catalog/model.js';
import type { MeasureTerm } from '../../catalog/resolve/selection.js';
import { type ExactNumber, textOf, type Value } from '../../query/exact-json.js';
import type { AggregatePlan, GroupTerm, StoredGroup } from '../aggregate.js';
import { firstGroups, groupValue } from '../memory/aggregate.js';
import { average } from '../memory/measures.js';
import { rowLimitOf, tooManyRows } from '../memory/row-limit.js';
import { printDecimal } from '../../query/decimals.js';
import { toValue } from '../values/to-value.js';
import { columnOf, compileQuery, plainField } from './compile.js';
import { type Dsl, EVERYTHING, exists } from './dsl.js';
import { isTime } from './ranges.js';
import type { Search } from './search.js';

type Stats = Readonly<Record<'count' | 'doc_count', number> & Record<'min' | 'max' | 'sum', number | ExactNumber>>;
type Bucket = { readonly key: Readonly<Record<string, Value>>; readonly doc_count: number } & Readonly<
  Record<`m${number}`, Stats>
>;

/** A part of the request, and how to read its answer. `read` returns undefined if the cluster may have rounded it. */
interface Part<Answer> {
  readonly ask: Dsl;
  readonly read: (answer: Answer) => Value | undefined;
}

const PAGE = 5000;
/** The cluster adds in doubles. Below this, their error is far less than half of the last digit. */
const EXACT_BELOW = 2 ** 48;

function instant(resource: Resource, field: Field, milliseconds: number): Value {
  return toValue(resource, field, new Date(milliseconds));
}

function groupPart({ resource, timeZone }: AggregatePlan, term: GroupTerm): Part<Value> | undefined {
  const { operand, bucket } = term;
  // The cluster cannot sort by an enum, but it can group by one, since we sort the groups ourselves.
  const isEnum =
    operand.kind === 'subject' && operand.subject.field.type === 'enum' && operand.subject.field.operators?.length;
  const field = isEnum ? operand.subject.field : plainField(operand);
  if (!field) return undefined;
  const column = columnOf(resource, field);
  const source = { field: column.path, missing_bucket: true };
  if (bucket) {
    const calendar = { calendar_interval: bucket, time_zone: field.type === 'date' ? 'UTC' : timeZone };
    return {
      ask: { date_histogram: { ...source, ...calendar } },
      read: (key) => (key === null ? null : groupValue(term, instant(resource, field, Number(textOf(key))), timeZone)),
    };
  }
  if (isTime(column) || /float/.test(column.mapped)) return undefined;
  return { ask: { terms: source }, read: (key) => toValue(resource, field, key === null ? null : textOf(key)) };
}

function measurePart(resource: Resource, { function: name, operand }: MeasureTerm): Part<Stats> | undefined {
  if (!operand) return { ask: { filter: EVERYTHING }, read: (stats) => stats.doc_count };
  const field = plainField(operand);
  if (!field) return undefined;
  const { path, mapped, scale } = columnOf(resource, field);
  if (name === 'count') return { ask: { filter: exists(path) }, read: (stats) => stats.doc_count };
  if (scale === undefined && mapped !== 'double' && mapped !== 'date') return undefined;
  const read = (stats: Stats): Value | undefined => {
    const { count } = stats;
    if (count === 0) return null;
    const value = Number(stats[name === 'avg' ? 'sum' : name]);
    if (mapped === 'date') return instant(resource, field, value);
    if (scale === undefined) return name === 'avg' ? value / count : value;
    const adds = name === 'sum' || name === 'avg';
    const largest = Math.max(Math.abs(Number(stats.min)), Math.abs(Number(stats.max)));
    if (largest * 10 ** scale * (adds ? count : 1) >= EXACT_BELOW) return undefined;
    const exact = { units: BigInt(Math.round(value * 10 ** scale)), scale };
    return name === 'avg'
      ? average(exact, count)
      : adds
        ? printDecimal(exact)
        : toValue(resource, field, printDecimal(exact));
  };
  return { ask: { stats: { field: path } }, read };
}

async function fetchBuckets(
  search: Search,
  plan: AggregatePlan,
  sources: readonly Dsl[],
  aggs: Dsl,
): Promise<Bucket[]> {
  const query = compileQuery(plan.resource, plan.where);
  if (sources.length === 0) {
    const { aggregations } = await search.run({ query, size: 0, aggs: { all: { filter: EVERYTHING, aggs } } });
    return [aggregations?.all as Bucket];
  }
  const buckets: Bucket[] = [];
  for (let after: unknown; ;) {
    const composite = { sources, size: PAGE, after };
    const { aggregations } = await search.run({ query, size: 0, aggs: { all: { composite, aggs } } });
    const page = aggregations?.all as { buckets: Bucket[]; after_key?: unknown };
    if (buckets.push(...page.buckets) > rowLimitOf(plan.resource)) throw tooManyRows(plan.resource);
    if (page.buckets.length < PAGE) return buckets;
    after = page.after_key;
  }
}

function allDefined<T>(items: readonly (T | undefined)[]): items is T[] {
  return !items.includes(undefined);
}

/**
 * Returns undefined if the cluster cannot give the exact answer. All groups are fetched, page by page, because the
 * cluster's top-terms aggregation is only an estimate.
 */
export async function aggregateInCluster(search: Search, plan: AggregatePlan): Promise<StoredGroup[] | undefined> {
  const groups = plan.groups.map((term) => groupPart(plan, term));
  const measures = plan.measures.map((term) => measurePart(plan.resource, term));
  if (!allDefined(groups) || !allDefined(measures)) return undefined;
  const sources = groups.map(({ ask }, index) => ({ [`g${index}`]: ask }));
  const aggs = Object.fromEntries(measures.map(({ ask }, index) => [`m${index}`, ask]));
  const found: StoredGroup[] = [];
  for (const bucket of await fetchBuckets(search, plan, sources, aggs)) {
    const group = groups.map(({ read }, index) => read(bucket.key[`g${index}`] ?? null) ?? null);
    const values = measures.map(({ read }, index) => read(bucket[`m${index}`] as Stats));
    if (!allDefined(values)) return undefined;
    found.push({ group, count: bucket.doc_count, values });
  }
  return firstGroups(plan, found);
}
