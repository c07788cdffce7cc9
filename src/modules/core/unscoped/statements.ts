import type { Resource } from '../../../catalog/model.js';
import { allOf, isAlways, type Operand, type OrderTerm } from '../../../catalog/resolve/predicate.js';
import { scopeOf } from '../../../catalog/resolve/rules.js';
import type { Selection } from '../../../catalog/resolve/selection.js';
import type { Execution } from '../../../db/database.js';
import type { Sql } from '../../../db/sql.js';
import type { Aggregation } from '../../../query/aggregation.js';
import type { Query } from '../../../query/ast.js';
import { Problem, quote } from '../../../query/problem.js';
import { ruleOf } from '../../../segments/definitions/directory.js';
import type { SegmentRow } from '../../../segments/definitions/segment-row.js';
import { selectMembers } from '../../../segments/members/member-table.js';
import { assess, storedSetOf } from '../../../segments/planning/assessment.js';
import { blueprintOf } from '../../../segments/planning/blueprint.js';
import { reachesPlan } from '../../../stores/federation/list.js';
import { nearAggregate, nearList, nearSelection, nearTerms } from '../../../stores/federation/near-part.js';
import { localPart, reaches, reachesOperand } from '../../../stores/federation/reach.js';
import { compileAggregate } from '../../../stores/postgres/compile/aggregate.js';
import { compileCount } from '../../../stores/postgres/compile/count.js';
import { compileList } from '../../../stores/postgres/compile/list.js';
import { foldMembers } from '../../../stores/postgres/members/fold-members.js';
import { answerAtHome, isApart } from '../../../stores/postgres/members/member-rows.js';
import { SAMPLE_SIZE } from '../../../stores/postgres/members/sample-members.js';
import { executionOf, type Visit } from '../access/gate.js';
import { planPage } from '../reader/planning/paging.js';
import { planAggregate } from '../reader/planning/plan-aggregate.js';
import { prepareQuery } from '../reader/planning/prepare-query.js';
import type { SavedView } from '../reader/planning/saved-queries.js';
import { auditedList } from '../reader/read-events.js';
import type { ReadKind } from '../reader/reader-hooks.js';
import type { UnscopedReader } from './unscoped-reader.js';

/** A statement, and what it was compiled from. */
export interface Explainable {
  readonly kind: ReadKind | 'build';
  readonly sql: Sql;
  readonly selection: Selection;
  readonly order: readonly OrderTerm[];
  readonly columns: readonly Operand[];
  readonly offset: number;
  readonly execution: Execution;
  readonly view?: SavedView;
  /** Whether a stored segment could take the place of its filter or its sort. */
  readonly precomputable: boolean;
  /** Whether requests are answered without running this statement, from a stored size or from statistics. */
  readonly spared: boolean;
  readonly notes: readonly string[];
}

export interface Read {
  readonly kind: ReadKind;
  readonly resource: Resource;
  readonly query: Query;
  readonly aggregation?: Aggregation;
  /** The view that the query names. */
  readonly view?: SavedView;
  readonly exact?: boolean;
}

const CROSSES =
  "This also reads another database or store. The statement is the part that the resource's own database can run alone.";

function readsCaller({ filter_group: filter }: Query = {}): boolean {
  return JSON.stringify(filter ?? null).includes('{"user":');
}

/** The statement that a list, a count or an aggregate runs. */
export async function readStatement(reader: UnscopedReader, visit: Visit, read: Read): Promise<Explainable> {
  const { kind, resource, query, view, exact, aggregation = {} } = read;
  const { plan, execution, size, timeZone } = await prepareQuery(visit, resource, query, view, '/query');
  const { segment } = plan;
  const whole = foldMembers(plan.selection);
  const selection = nearSelection(whole);
  const notes =
    segment && !segment.members && segment.row.freshness !== 'per_request'
      ? [`${quote(segment.row.name)} is not built yet, so its rule is evaluated directly.`]
      : [];
  if (isApart(selection)) {
    notes.push(
      `The members of ${quote(selection.members.segment)} are at home. This is the source's statement for the first ` +
        `${SAMPLE_SIZE} of them. A request may send more, or ask the source first.`,
    );
  }
  const hasRule = [query, view?.query].some((part) => part?.filter_group?.expressions.length);
  const sortsAfar =
    kind === 'list' && plan.order.some(({ operand }) => operand.hops.length > 0 || operand.kind === 'cases');
  const precomputable =
    (hasRule || (sortsAfar && !segment)) &&
    resource.key.length > 0 &&
    segment?.row.freshness !== 'per_request' &&
    ![query, view?.query].some(readsCaller);
  const common = { kind, selection, execution, view, precomputable };
  if (kind === 'list') {
    const { list } = auditedList(plan, planPage(plan, query.pagination).list, query);
    if (!reachesPlan(foldMembers(list))) notes.push(CROSSES);
    const near = nearList(list);
    const { columns, offset } = near;
    const sql = compileList(await reader.pageOnSource(near, execution));
    return { ...common, sql, order: nearTerms(resource, near.order), columns, offset, spared: false, notes };
  }
  if (kind === 'aggregate') {
    const planned = planAggregate(aggregation, whole, { ...visit.context, timeZone }).plan;
    const terms = [...planned.groups, ...planned.measures];
    if (!reaches(resource, whole.where) || nearTerms(resource, terms).length < terms.length) notes.push(CROSSES);
    const sql = compileAggregate(await reader.onSource(nearAggregate(planned), execution));
    return { ...common, sql, order: [], columns: [], offset: 0, spared: false, notes };
  }
  if (!reaches(resource, whole.where)) notes.push(CROSSES);
  const wholeTable = isAlways(whole.where) && !selection.members && !['view', 'foreign'].includes(resource.table.kind);
  const spared = !exact && (size !== undefined || wholeTable);
  if (spared) {
    notes.push(
      wholeTable
        ? 'A large table is counted from its statistics, without this statement.'
        : "The count is the segment's stored size, so requests do not run this statement.",
    );
  }
  const atHome = !spared && isApart(whole) && answerAtHome(whole) !== undefined;
  if (atHome) notes.push('The home counts these members alone, so requests do not run this statement.');
  const cap = exact ? undefined : visit.context.limits.exactCount + 1;
  const sql = compileCount(await reader.onSource(selection, execution), cap);
  return { ...common, sql, order: [], columns: [], offset: 0, spared: spared || atHome, notes };
}

/** The statement that fills a segment's member table. Undefined for a segment that has no such statement. */
export async function buildStatement(visit: Visit, row: SegmentRow): Promise<Explainable | undefined> {
  const { context } = visit;
  const { directory } = visit.segments;
  if (row.freshness === 'per_request') return undefined;
  const assessment = assess(directory, row);
  if (assessment.problem) {
    throw new Problem(409, 'segment_broken', `The segment ${quote(row.name)} is broken. ${assessment.problem.message}`);
  }
  const { segment, sorts } = assessment;
  const { resource } = segment;
  if (segment.source.kind === 'keys') return undefined;
  const blueprint = blueprintOf(directory, segment, sorts, context.now);
  const ready = blueprint.inputs.every((input) => storedSetOf(directory, input.row));
  const rule = ready ? blueprint.where : allOf([scopeOf(resource, context), ruleOf(segment, context)]);
  const where = localPart(resource, rule);
  const carried = blueprint.carried.filter((operand) => reachesOperand(resource, operand));
  const notes = [
    ...(ready ? [] : ['The segments that it is built on are not built yet, so their rules are written into it.']),
    ...(reaches(resource, rule) && carried.length === blueprint.carried.length ? [] : [CROSSES]),
  ];
  await visit.segments.settle();
  return {
    kind: 'build',
    sql: selectMembers({ ...blueprint, where, carried }, []),
    selection: { resource, where },
    order: [],
    columns: carried,
    offset: 0,
    execution: { ...executionOf(visit, { resource: resource.name, segment: row.name }), readsMembers: true },
    precomputable: false,
    spared: false,
    notes,
  };
}
