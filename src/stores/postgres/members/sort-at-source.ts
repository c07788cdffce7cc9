import type { TextRow } from '../../../db/database.js';
import type { ListPlan } from '../../query-engine.js';
import { compileList } from '../compile/list.js';
import type { BothSides } from './both-sides.js';
import { type Chunk, chunkOf } from './chunks.js';
import { type Apart, findsByKey, type MemberRows } from './member-rows.js';
import { overAllChunks } from './sent-keys.js';
import { SIZES } from './sizes.js';
import { Candidates, estimateMembers } from './source-first.js';

/** The first try is enough if one row in so many is a member. */
const SPARSENESS = 40;
const GROWTH = 8;

/**
 * A page in an order that only the source knows. Where the source finds its first rows cheaply, as by an index, the page
 * is sought among ever more of those. Once that would cost more than sending every member, every member is sent.
 */
export async function sortAtSource(sides: BothSides, plan: Apart<ListPlan>, members: MemberRows): Promise<TextRow[]> {
  const { home, source } = sides;
  const pageOf = (chunk: Chunk): Promise<TextRow[]> => overAllChunks<ListPlan>(sides, plan, chunk, compileList);
  if (!findsByKey(plan.resource)) return pageOf(await chunkOf(home, members));
  const few = await chunkOf(home, members, SIZES.few);
  if (!few.next) return pageOf(few);

  const wanted = plan.offset + plan.limit;
  let budget = (await estimateMembers(home, members)) * SIZES.memberCost;
  for (let most = 0; most < SIZES.chunk;) {
    most = Math.min(Math.max(most * GROWTH, wanted * SPARSENESS, 1), SIZES.chunk);
    const candidates = new Candidates(source, plan, most);
    const { cost, all } = await candidates.price();
    budget -= cost;
    const found = budget > 0 && (all || wanted <= most) ? await candidates.among(members) : undefined;
    if (!found) break;
    const chunk = await chunkOf(home, found.members);
    if (!found.all && chunk.count < wanted) continue;
    const rows = await pageOf(chunk);
    if (found.all || rows.length === plan.limit) return rows;
  }
  return pageOf(await chunkOf(home, members));
}
