import type { IndexColumn } from '../../catalog/external.js';
import type { Field, Resource } from '../../catalog/model.js';
import { fieldOperand, type Operand, type OrderTerm, partsOf } from '../../catalog/resolve/predicate.js';
import type { Execution } from '../../db/database.js';
import type { Count } from '../../query/aggregation.js';
import { ExactNumber, textOf, type Value } from '../../query/exact-json.js';
import { Problem, quote } from '../../query/problem.js';
import type { AggregatePlan, StoredGroup } from '../aggregate.js';
import { aggregateRows } from '../memory/aggregate.js';
import { Evaluator, keyOfRow } from '../memory/evaluator.js';
import { follower } from '../memory/follow.js';
import { rowLimitOf, tooManyRows } from '../memory/row-limit.js';
import type { CountPlan, ListPlan, QueryEngine, StoredRow } from '../query-engine.js';
import { unreadable } from '../values/sort-key.js';
import { aggregateInCluster } from './aggregate.js';
import type { Cluster } from './cluster.js';
import { columnOf, compileQuery, plainField } from './compile.js';
import { decodeHit, fetchOf } from './decode.js';
import { type Dsl, sortBy } from './dsl.js';
import { isTime } from './ranges.js';
import { Search } from './search.js';

function fieldsOf(operand: Operand): Field[] {
  if (operand.kind === 'subject') return [operand.subject.field];
  return operand.cases
    .flatMap(({ when }) => [...partsOf(when)])
    .flatMap((part) => ('subject' in part ? part.subject.field : []));
}

function sortColumn(resource: Resource, { operand }: OrderTerm): IndexColumn {
  const field = plainField(operand);
  if (!field) throw new Problem(400, 'not_sortable', `The index of ${quote(resource.name)} cannot sort by that.`);
  return columnOf(resource, field);
}

function compileSort(column: IndexColumn, { direction }: OrderTerm): Dsl {
  const { path, mapped } = column;
  // One of the indices behind a pattern may lack the field.
  const absent = { unmapped_type: mapped === 'scaled_float' ? 'double' : mapped };
  return { [path]: { ...(sortBy(path, direction)[path] as Dsl), ...absent } };
}

/** A row's sort values are the cluster's own, as text. */
function sortValue(column: IndexColumn, text: string | null): Value {
  if (column.mapped === 'keyword') return text;
  const whole = isTime(column) || !/float|double/.test(column.mapped);
  if (text === null || !whole)
    return text === null || Number.isNaN(Number(text)) || text.trim() === '' ? unreadable() : text;
  return /^(0|-?[1-9]\d{0,18})$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text)
    ? new ExactNumber(text)
    : unreadable();
}

/** Answers queries on an existing index that the application maintains, as opposed to a mirror. */
export class IndexStore implements QueryEngine {
  constructor(
    private readonly cluster: Cluster,
    private readonly index: string,
  ) {}

  async list(plan: ListPlan, execution: Execution): Promise<StoredRow[]> {
    const { resource, columns, offset, limit } = plan;
    const byKey = resource.key.map((field): OrderTerm => ({ operand: fieldOperand(field), direction: 'asc' }));
    const terms = (plan.order.length > 0 ? plan.order : byKey).map((term) => ({
      term,
      column: sortColumn(resource, term),
    }));
    const fields = [...new Set([...resource.key, ...columns.flatMap(fieldsOf)])];
    const hits = await new Search(this.cluster, this.index, execution).walk({
      query: compileQuery(resource, plan.where),
      sort: terms.map(({ term, column }) => compileSort(column, term)),
      after: plan.after && terms.map(({ column }, index) => sortValue(column, plan.after?.[index] ?? null)),
      fetch: fetchOf(resource, fields),
      offset,
      limit,
    });
    const found = hits.map((hit) => ({ hit, row: decodeHit(resource, fields, hit) }));
    const rows = found.map(({ row }) => row);
    const readers = await new Evaluator(resource, rows, follower(resource, this, execution)).readers(columns);
    return found.map(({ hit, row }) => ({
      key: keyOfRow(resource, row),
      values: readers.map((read) => read(row)),
      sortValues: hit.sort.slice(0, plan.order.length).map((value) => (value === null ? null : textOf(value))),
    }));
  }

  async count({ resource, where, exactUpTo }: CountPlan, execution: Execution): Promise<Count> {
    return new Search(this.cluster, this.index, execution).count(compileQuery(resource, where), exactUpTo);
  }

  async aggregate(plan: AggregatePlan, execution: Execution): Promise<StoredGroup[]> {
    const groups = await aggregateInCluster(new Search(this.cluster, this.index, execution), plan);
    if (groups) return groups;
    const most = rowLimitOf(plan.resource);
    if ((await this.count({ ...plan, exactUpTo: most }, execution)).count > most) throw tooManyRows(plan.resource);
    return aggregateRows(this, plan, execution);
  }
}
