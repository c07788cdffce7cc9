import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { parseExactJson, stringifyExactJson } from '../../../query/exact-json.js';
import { didYouMean, Problem, quote, toPointer } from '../../../query/problem.js';

type Properties = Readonly<Record<string, unknown>>;

/** A change that says what it was based on. */
export interface Based {
  readonly previous?: Properties;
}

export const previousShape = {
  previous: z
    .record(z.string(), z.unknown())
    .optional()
    .describe('Properties as you last read them. If one has changed since, the answer is 409 and nothing is saved.'),
};

/** As JSON, where a missing value is the same as null. */
export function isSameJson(a: unknown, b: unknown): boolean {
  const [left, right] = [a, b].map((value) => parseExactJson(stringifyExactJson(value ?? null)));
  return isDeepStrictEqual(left, right);
}

/**
 * Refuses a save from a stale copy. `current` is what the caller would read now, and has to be read under the lock that
 * the save holds. Two people who make the same change are not in conflict.
 */
export function checkPrevious(previous: Properties = {}, current: Properties, changes: object): void {
  const sent = new Map(Object.entries(changes));
  const stale = Object.entries(previous).flatMap(([name, value]) => {
    if (!Object.hasOwn(current, name)) {
      throw new Problem(400, 'unknown_key', `Unknown key ${quote(name)}.`, {
        pointer: toPointer(['previous', name]),
        hint: didYouMean(name, Object.keys(current)),
      });
    }
    const isAgreed = sent.get(name) !== undefined && isSameJson(sent.get(name), current[name]);
    return isAgreed || isSameJson(value, current[name]) ? [] : name;
  });
  if (stale.length === 0) return;
  const detail = `${stale.map(quote).join(', ')} ${stale.length === 1 ? 'has' : 'have'} changed since you read it.`;
  throw new Problem(409, 'conflict', detail, {
    hint: 'Nothing was saved.',
    current: Object.fromEntries(stale.map((name) => [name, current[name] ?? null])),
  });
}
