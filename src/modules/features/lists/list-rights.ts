import type { Caller, Resource } from '../../../catalog/model.js';
import { Problem, quote } from '../../../query/problem.js';
import type { SegmentRow } from '../../../segments/definitions/segment-row.js';
import type { Visit } from '../../core/access/gate.js';
import { may } from '../../core/access/rights.js';
import { ADMIN_ROLE } from '../../core/roles/role.js';

const MOST_LISTS = 50;

/** A list asks after records in bulk, so it is for those who may already move them in bulk, either way. */
export function requireListRight(visit: Visit, resource: Resource): void {
  if (may(visit, resource, 'import') || may(visit, resource, 'export')) return;
  const detail = `A segment from a list takes the right \`import\` or \`export\` on ${quote(resource.name)}.`;
  throw new Problem(403, 'forbidden', detail, { right: 'import' });
}

export function requireRoomForList({ request: { caller }, segments }: Visit, name: string | undefined): void {
  if (caller.role === ADMIN_ROLE) return;
  // A scope may name a segment that is gone. Whoever could take that name would choose what the scope lets through.
  if (name !== undefined) {
    throw new Problem(403, 'forbidden', "Only an administrator may choose a segment's `name`.", {
      hint: 'Give a `label`.',
    });
  }
  const own = [...segments.directory.rows.values()].filter(({ list }) => list?.author_id === caller.id);
  if (own.length < MOST_LISTS) return;
  throw new Problem(409, 'too_many_lists', `You have ${MOST_LISTS} segments from lists, which is the most.`, {
    hint: 'Delete one that you no longer need.',
  });
}

/** An administrator may delete any segment, and anyone else the lists that they brought. */
export async function asRemover(caller: Caller, row: SegmentRow, remove: () => Promise<void>): Promise<void> {
  if (caller.role === ADMIN_ROLE) return remove();
  if (row.list?.author_id !== caller.id) throw new Problem(403, 'forbidden', 'Only an administrator may do this.');
  await remove().catch((error: unknown) => {
    // The segments that use it may be hidden from the caller.
    if (!(error instanceof Problem) || error.code !== 'segment_in_use') throw error;
    throw new Problem(409, error.code, 'Another segment is built on this one.', { hint: 'Ask an administrator.' });
  });
}
