import type { Resource } from '../../../catalog/model.js';
import { Problem, quote } from '../../../query/problem.js';
import type { Visit } from '../../core/access/gate.js';
import { may } from '../../core/access/rights.js';
import { ADMIN_ROLE } from '../../core/roles/role.js';

const MOST_LISTS = 50;

/**
 * A list looks up records in bulk, so it needs one of the rights that already allow bulk access: `import` or `export`.
 */
export function requireListRight(visit: Visit, resource: Resource): void {
  if (may(visit, resource, 'import') || may(visit, resource, 'export')) return;
  const detail = `A segment from a list takes the right \`import\` or \`export\` on ${quote(resource.name)}.`;
  throw new Problem(403, 'forbidden', detail, { right: 'import' });
}

export function requireRoomForList({ request: { caller }, segments }: Visit, name: string | undefined): void {
  if (caller.role === ADMIN_ROLE) return;
  // Only administrators choose a name. A role's scope may name a deleted segment, and whoever took that name would
  // control what the scope allows.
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
