import type { Resource } from '../../../catalog/model.js';
import { allOf, not, type Predicate } from '../../../catalog/resolve/predicate.js';
import { scopeOf } from '../../../catalog/resolve/rules.js';
import { limitExceeded } from '../../../query/limits.js';
import { quote } from '../../../query/problem.js';
import type { Selection } from '../../../stores/query-engine.js';
import type { Visit } from '../../core/access/gate.js';
import type { Reader } from '../../core/reader/reader.js';
import { amongKeys, keyParts } from '../../core/writer/record-keys.js';
import type { ActionRequest } from './define/action-schemas.js';

function checkLength({ context: { limits } }: Visit, name: string, keys: readonly string[]): void {
  if (keys.length <= limits.values) return;
  throw limitExceeded('values', `${quote(name)} holds ${limits.values} keys at most.`, `/${name}`);
}

export function narrowed(selection: Selection, ...conditions: Predicate[]): Selection {
  return { ...selection, where: allOf([selection.where, ...conditions]) };
}

/** The records that a request chose, of those that the caller can see. */
export async function chooseTargets(
  reader: Reader,
  visit: Visit,
  resource: Resource,
  { keys = [], query, except = [] }: ActionRequest,
): Promise<Selection> {
  checkLength(visit, 'keys', keys);
  checkLength(visit, 'except', except);
  if (query) {
    const { plan } = await reader.prepare(visit, resource, query, '/query');
    const keyed = resource.key.flatMap((field): Predicate[] =>
      field.nullable ? [{ kind: 'present', subject: { field } }] : [],
    );
    const spared = except.length > 0 ? [not(amongKeys(resource, except, '/except'))] : [];
    return narrowed(plan.selection, ...spared, ...keyed);
  }
  const tuples = keys.map((key) => keyParts(resource, key)).filter((parts) => parts !== undefined);
  const where = allOf([scopeOf(resource, visit.context), { kind: 'keys', keys: tuples }]);
  await visit.segments.settle();
  return { resource, where };
}
