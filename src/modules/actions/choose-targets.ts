import type { Resource } from '../../catalog/model.js';
import { allOf, type Condition, not } from '../../catalog/resolve/condition.js';
import { scopeOf } from '../../catalog/resolve/rules.js';
import { limitExceeded } from '../../query/limits.js';
import { Problem, quote } from '../../query/problem.js';
import type { Selection } from '../../stores/store.js';
import type { Visit } from '../access/gate.js';
import type { ReadsService } from '../resources/reads.service.js';
import { keyParts } from '../writes/references.js';
import type { ActionRequest } from './action-schemas.js';

function checkLength({ context: { limits } }: Visit, name: string, keys: readonly string[]): void {
  if (keys.length <= limits.values) return;
  throw limitExceeded('values', `${quote(name)} holds ${limits.values} keys at most.`, `/${name}`);
}

/** An exception that cannot be read must not be passed over, since the action would then reach its record. */
function exceptions(resource: Resource, except: readonly string[]): Condition[] {
  const keys = except.map((key, index) => {
    const parts = keyParts(resource, key);
    if (parts) return parts;
    const detail = `${quote(key)} is not a key of ${quote(resource.name)}.`;
    throw new Problem(400, 'invalid_value', detail, { pointer: `/except/${index}` });
  });
  return keys.length > 0 ? [not({ kind: 'keys', keys })] : [];
}

export function narrowed(selection: Selection, ...conditions: Condition[]): Selection {
  return { ...selection, where: allOf([selection.where, ...conditions]) };
}

/** The records that a request chose, of those that the caller can see. */
export async function chooseTargets(
  reads: ReadsService,
  visit: Visit,
  resource: Resource,
  { keys = [], query, except = [] }: ActionRequest,
): Promise<Selection> {
  checkLength(visit, 'keys', keys);
  checkLength(visit, 'except', except);
  if (query) {
    const { plan } = await reads.prepare(visit, resource, query, '/query');
    const keyed = resource.key.flatMap((field): Condition[] =>
      field.nullable ? [{ kind: 'present', subject: { field } }] : [],
    );
    return narrowed(plan.selection, ...exceptions(resource, except), ...keyed);
  }
  const tuples = keys.map((key) => keyParts(resource, key)).filter((parts) => parts !== undefined);
  const where = allOf([scopeOf(resource, visit.context), { kind: 'keys', keys: tuples }]);
  await visit.segments.settle();
  return { resource, where };
}
