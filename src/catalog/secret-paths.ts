import { ExactNumber, type Value } from '../query/exact-json.js';
import { ANY_KEY, pathsUnder, type SecretPath, secretPathsOf } from './conventions.js';
import type { Field } from './model.js';

function strip(value: Value, paths: readonly SecretPath[]): Value {
  if (paths.length === 0 || typeof value !== 'object' || value === null || value instanceof ExactNumber) return value;
  if (Array.isArray(value)) return value.map((item: Value) => strip(item, pathsUnder(paths, ANY_KEY)));
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, member]) => {
      const under = pathsUnder(paths, key);
      return under.some(({ length }) => length === 0) ? [] : [[key, strip(member, under)]];
    }),
  );
}

/** For a value that did not come from the column, where SQL leaves the secrets out: a past one, or a new one. */
export function withoutSecrets(field: Field, value: Value): Value {
  return strip(value, secretPathsOf(field) ?? []);
}

export function leadsToSecret(field: Field, path: readonly string[]): boolean {
  return (secretPathsOf(field) ?? []).some(
    (secret) => secret.length <= path.length && secret.every((key, at) => key === ANY_KEY || key === path[at]),
  );
}
