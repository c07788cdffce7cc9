import { isAlways } from '../../catalog/resolve/predicate.js';
import type { MeasureTerm, Selection } from '../../catalog/resolve/selection.js';
import type { Execution, TextReader, TextRow } from '../../db/database.js';
import { explainFailure } from '../../db/errors.js';
import type { Sources } from '../../db/source.js';
import type { Sql } from '../../db/sql.js';
import type { Count } from '../../query/aggregation.js';
import type { Value } from '../../query/exact-json.js';
import type { AggregatePlan, GroupTerm, StoredGroup } from '../aggregate.js';
import type { CountPlan, ListPlan, QueryEngine, StoredRow } from '../query-engine.js';
import { compileAggregate, typeOf } from './compile/aggregate.js';
import { compileCount, compileEstimate } from './compile/count.js';
import { compileList, isLookup } from './compile/list.js';
import { namingRefusals } from './compile/refused-value.js';
import { decodeKeyPart, decodeValue } from './decode.js';
import { aggregateMembers, countMembers, listMembers } from './members/read-members.js';
import { isApart } from './members/member-rows.js';

function decodeGroup({ operand, bucket }: GroupTerm, text: string | null): Value {
  return bucket === undefined || bucket === 'hour' ? decodeValue(operand, text) : text;
}

function decodeMeasure(term: MeasureTerm, text: string | null): Value {
  if (term.function === 'count') return Number(text);
  const ofField = term.function === 'min' || term.function === 'max' || typeOf(term.operand) === 'float';
  return ofField ? decodeValue(term.operand, text) : text;
}

function toStoredGroups({ groups, measures }: AggregatePlan, rows: readonly TextRow[]): StoredGroup[] {
  return rows.map((row) => ({
    group: groups.map((term, index) => decodeGroup(term, row[index] ?? null)),
    count: Number(row[groups.length]),
    values: measures.map((term, index) => decodeMeasure(term, row[groups.length + 1 + index] ?? null)),
  }));
}

/** Aggregates inside a transaction that is already open. */
export async function aggregateIn(session: TextReader, plan: AggregatePlan): Promise<StoredGroup[]> {
  return toStoredGroups(plan, await session.text(compileAggregate(plan)));
}

function toStoredRow({ order, resource, columns }: ListPlan, row: TextRow): StoredRow {
  const firstColumn = order.length + resource.key.length;
  return {
    sortValues: row.slice(0, order.length),
    key: resource.key.map((field, index) => decodeKeyPart(field, row[order.length + index] ?? null)),
    values: columns.map((operand, index) => decodeValue(operand, row[firstColumn + index] ?? null)),
  };
}

/** Lists inside a transaction that is already open. */
export async function listIn(session: TextReader, plan: ListPlan): Promise<StoredRow[]> {
  return (await session.text(compileList(plan))).map((row) => toStoredRow(plan, row));
}

async function number(session: TextReader, statement: Sql): Promise<number | undefined> {
  const text = (await session.text(statement))[0]?.[0];
  return typeof text === 'string' ? Number(text) : undefined;
}

/** Counts inside a transaction that is already open, and stops at `cap`. */
export async function countUpTo(session: TextReader, selection: Selection, cap?: number): Promise<number> {
  return (await number(session, compileCount(selection, cap))) ?? 0;
}

function toCount({ exactUpTo = Infinity }: CountPlan, count: number): Count {
  return { count, accuracy: count > exactUpTo ? 'at_least' : 'exact' };
}

async function countIn(session: TextReader, plan: CountPlan): Promise<Count> {
  const { resource, exactUpTo } = plan;
  const exact = async (): Promise<Count> => ({
    count: await countUpTo(session, plan),
    accuracy: 'exact',
  });
  if (exactUpTo === undefined) return exact();
  if (isAlways(plan.where) && !plan.members && resource.table.kind !== 'view' && resource.table.kind !== 'foreign') {
    const estimate = await number(session, compileEstimate(resource.table));
    if (estimate === undefined) return exact();
    if (estimate > exactUpTo) return { count: estimate, accuracy: 'estimate' };
  }
  return toCount(plan, await countUpTo(session, plan, exactUpTo + 1));
}

function counting({ resource }: Selection, execution: Execution): Execution {
  return { ...execution, lists: resource.table, counts: true };
}

export class PostgresStore implements QueryEngine {
  constructor(private readonly sources: Sources) {}

  async list(plan: ListPlan, execution: Execution): Promise<StoredRow[]> {
    const listing = { ...execution, lists: plan.resource.table };
    if (isApart(plan)) return (await listMembers(this.sources, plan, listing)).map((row) => toStoredRow(plan, row));
    // A look-up by key and a segment's first page run with merge joins off. They gain little from one, and to cost it
    // the planner probes the ends of every index involved.
    const walks = isLookup(plan) || (plan.members !== undefined && plan.offset === 0);
    return this.read(plan, listing, (session) => listIn(session, plan), !walks);
  }

  async count(plan: CountPlan, execution: Execution): Promise<Count> {
    if (isApart(plan)) {
      const cap = plan.exactUpTo === undefined ? undefined : plan.exactUpTo + 1;
      return toCount(plan, await countMembers(this.sources, plan, counting(plan, execution), cap));
    }
    return this.read(plan, counting(plan, execution), (session) => countIn(session, plan));
  }

  async aggregate(plan: AggregatePlan, execution: Execution): Promise<StoredGroup[]> {
    const counted = counting(plan, execution);
    if (isApart(plan)) return toStoredGroups(plan, await aggregateMembers(this.sources, plan, counted));
    return this.read(plan, counted, (session) => aggregateIn(session, plan));
  }

  private async read<T>(
    { resource }: Selection,
    execution: Execution,
    work: (session: TextReader) => Promise<T>,
    mergeJoins = true,
  ): Promise<T> {
    try {
      return await this.sources
        .of(resource)
        .reads.readEach(execution, (session) => work(namingRefusals(session)), mergeJoins);
    } catch (error) {
      throw explainFailure(error, execution);
    }
  }
}
