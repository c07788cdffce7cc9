import type { Resource } from '../../../catalog/model.js';
import type { Predicate } from '../../../catalog/resolve/predicate.js';
import { Problem, quote } from '../../../query/problem.js';
import { decodeKey } from '../../../query/record-key.js';
import { parseKey } from '../../../segments/definitions/keys.js';

/** The parts of a key as the API gives it. Nothing if it cannot be a key of this resource. */
export function keyParts(resource: Resource, key: string): string[] | undefined {
  return resource.key.length > 0 ? parseKey(resource, decodeKey(key) ?? []) : undefined;
}

/** The records that have these keys. One that cannot be read is refused: passed over, an exception would not hold. */
export function amongKeys(resource: Resource, keys: readonly string[], pointer: string): Predicate {
  const parsed = keys.map((key, index) => {
    const parts = keyParts(resource, key);
    if (parts) return parts;
    const detail = `${quote(key)} is not a key of ${quote(resource.name)}.`;
    throw new Problem(400, 'invalid_value', detail, { pointer: `${pointer}/${index}` });
  });
  return { kind: 'keys', keys: parsed };
}
