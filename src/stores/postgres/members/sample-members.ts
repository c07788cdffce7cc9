import type { Selection } from '../../../catalog/resolve/selection.js';
import type { Execution } from '../../../db/database.js';
import type { Sources } from '../../../db/source.js';
import type { ListPlan } from '../../query-engine.js';
import { countdown, homeSide } from './both-sides.js';
import { chunkOf } from './chunks.js';
import { homeOrder } from './home-order.js';
import { type Apart, memberRowsOf } from './member-rows.js';
import { withChunk } from './sent-keys.js';
import { stepAtHome, withStep } from './steps.js';

// A read of a segment apart is many statements. To explain one is to show the source's, over a few members.

export const SAMPLE_SIZE = 100;

export async function sampleMembers<Plan extends Selection>(
  sources: Sources,
  plan: Apart<Plan>,
  execution: Execution,
): Promise<Plan> {
  const home = homeSide(sources.home, countdown(execution));
  return withChunk<Plan>(plan, await chunkOf(home, memberRowsOf(plan), SAMPLE_SIZE));
}

export async function samplePage(sources: Sources, plan: Apart<ListPlan>, execution: Execution): Promise<ListPlan> {
  const order = homeOrder(plan);
  if (order.length === 0) return sampleMembers<ListPlan>(sources, plan, execution);
  const step = { order, hasTies: order.length < plan.order.length, after: undefined, offset: 0, limit: SAMPLE_SIZE };
  const { walked } = await stepAtHome(homeSide(sources.home, countdown(execution)), memberRowsOf(plan), step);
  return withStep(plan, order.length, walked);
}
