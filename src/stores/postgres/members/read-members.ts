import { ALWAYS } from '../../../catalog/resolve/predicate.js';
import type { Selection } from '../../../catalog/resolve/selection.js';
import { DEFAULT_BUDGET } from '../../../db/byte-budget.js';
import type { Execution, TextRow } from '../../../db/database.js';
import { rethrowExplained } from '../../../db/errors.js';
import type { Sources } from '../../../db/source.js';
import type { AggregatePlan } from '../../aggregate.js';
import type { ListPlan } from '../../query-engine.js';
import { compileAggregate } from '../compile/aggregate.js';
import { type BothSides, bothSides, countdown, homeSide } from './both-sides.js';
import { countChunks, countOn } from './count-members.js';
import { homeOrder } from './home-order.js';
import { answerAtHome, type Apart, memberRowsOf, narrowed } from './member-rows.js';
import { overAllChunks } from './sent-keys.js';
import { sortAtSource } from './sort-at-source.js';
import { firstChunk } from './source-first.js';
import { Walk } from './walk.js';

// Each of these gives the rows that its one statement would give, were the members in the source's database.

function onBothSides<T>(
  sources: Sources,
  { resource }: Selection,
  execution: Execution,
  work: (sides: BothSides) => Promise<T>,
): Promise<T> {
  const timeLeft = countdown(execution);
  return sources
    .of(resource)
    .reads.onEither(execution, (source) => work(bothSides(sources.home, source, timeLeft)))
    .catch(rethrowExplained(execution));
}

export async function listMembers(sources: Sources, plan: Apart<ListPlan>, execution: Execution): Promise<TextRow[]> {
  const { after, offset, limit } = plan;
  if (after && offset > 0)
    return (await listMembers(sources, { ...plan, offset: 0, limit: offset + limit }, execution)).slice(offset);
  const [members, order] = [memberRowsOf(plan), homeOrder(plan)];
  return onBothSides(sources, plan, execution, (sides) =>
    order.length > 0
      ? new Walk(sides, plan, order, members, execution.mostBytes ?? DEFAULT_BUDGET).run()
      : sortAtSource(sides, plan, members),
  );
}

/** Counts, and stops at `cap` if there is one. */
export function countMembers(sources: Sources, plan: Apart, execution: Execution, cap?: number): Promise<number> {
  const test = answerAtHome(plan);
  if (test) {
    const members = narrowed(memberRowsOf({ ...plan, where: ALWAYS }), test);
    return countOn(homeSide(sources.home, countdown(execution)), members, cap).catch(rethrowExplained(execution));
  }
  return onBothSides(sources, plan, execution, async (sides) =>
    countChunks(sides, plan, await firstChunk(sides, plan, memberRowsOf(plan)), cap),
  );
}

export function aggregateMembers(
  sources: Sources,
  plan: Apart<AggregatePlan>,
  execution: Execution,
): Promise<TextRow[]> {
  return onBothSides(sources, plan, execution, async (sides) =>
    overAllChunks<AggregatePlan>(sides, plan, await firstChunk(sides, plan, memberRowsOf(plan)), compileAggregate),
  );
}
