import type { Selection } from '../../../catalog/resolve/selection.js';
import type { Execution, TextReader } from '../../../db/database.js';
import type { Sources } from '../../../db/source.js';
import { namingRefusals } from '../compile/refused-value.js';
import { countdown, homeSide } from './both-sides.js';
import { foldMembers } from './fold-members.js';
import { isApart, memberRowsOf } from './member-rows.js';
import { withAllChunks } from './sent-keys.js';
import { firstChunk } from './source-first.js';

/**
 * Sends a selection's members to its source, if that is apart. The result compiles as any other selection does, for
 * statements in the transaction that `session` has open. It may be narrowed afterwards, but not widened: members that
 * fail its condition may have been left out. The rest of that condition must be one that the source can test.
 */
export async function sendMembers<Plan extends Selection>(
  sources: Sources,
  session: TextReader,
  selection: Plan,
  execution: Execution,
): Promise<Plan> {
  const plan = foldMembers(selection);
  if (!isApart(plan)) return plan;
  // The caller's share of the home's pool may all be held by the work that this is a part of.
  const home = homeSide(sources.home, countdown({ ...execution, share: undefined }));
  const first = await firstChunk({ home, source: namingRefusals(session) }, plan, memberRowsOf(plan));
  return withAllChunks<Plan>(session, plan, first);
}
