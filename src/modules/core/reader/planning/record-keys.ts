import type { Resource } from '../../../../catalog/model.js';
import { allOf, type Operand, type Predicate } from '../../../../catalog/resolve/predicate.js';
import type { Selection } from '../../../../catalog/resolve/selection.js';
import { Problem, quote } from '../../../../query/problem.js';
import { decodeKey, encodeKey } from '../../../../query/record-key.js';
import { parseKey } from '../../../../segments/definitions/keys.js';
import { decodeKeyPart } from '../../../../stores/postgres/decode.js';
import type { ListPlan } from '../../../../stores/query-engine.js';

export function recordNotFound(resource: Resource, key: string): Problem {
  return new Problem(404, 'unknown_record', `${quote(resource.name)} has no record ${quote(key)}.`);
}

export function keyCondition(resource: Resource, key: string): Predicate {
  const parts = parseKey(resource, decodeKey(key) ?? []);
  if (!parts || parts.length === 0) throw recordNotFound(resource, key);
  return { kind: 'keys', keys: [parts] };
}

/**
 * Whether the store failed to parse a value as its column's type. Such an error has no pointer, because the store does
 * not know which value it was.
 */
export function isUnreadable(error: unknown): boolean {
  return error instanceof Problem && error.code === 'invalid_value' && error.details.pointer === undefined;
}

/** Splits a key from the API into its parts. Undefined if it cannot be a key of this resource. */
export function keyParts(resource: Resource, key: string): string[] | undefined {
  return resource.key.length > 0 ? parseKey(resource, decodeKey(key) ?? []) : undefined;
}

/**
 * A condition for the records with these keys. A malformed key is an error: if it were skipped in a list of exceptions,
 * the record that it was meant to exclude would be included.
 */
export function amongKeys(resource: Resource, keys: readonly string[], pointer: string): Predicate {
  const parsed = keys.map((key, index) => {
    const parts = keyParts(resource, key);
    if (parts) return parts;
    const detail = `${quote(key)} is not a key of ${quote(resource.name)}.`;
    throw new Problem(400, 'invalid_value', detail, { pointer: `${pointer}/${index}` });
  });
  return { kind: 'keys', keys: parsed };
}

/** A key as the API gives it, from its parts as PostgreSQL prints them. */
export function keyFrom({ key }: Resource, parts: readonly string[]): string {
  return encodeKey(key.map((field, index) => decodeKeyPart(field, parts[index] ?? null)));
}

export function planRecord({ resource, where }: Selection, key: string, columns: readonly Operand[]): ListPlan {
  return { resource, where: allOf([where, keyCondition(resource, key)]), order: [], columns, offset: 0, limit: 1 };
}
