import type { Resource } from '../../catalog/model.js';
import { allOf, anyOf, conjunctsOf, type Hop, not, type Predicate, through } from '../../catalog/resolve/predicate.js';
import { backwards, crosses, legsOf } from './hops.js';
import { localPart, reaches } from './reach.js';

/** A test that only another database or store can answer. A hop here has no join table. */
export type FarTest = Extract<Predicate, { kind: 'related' | 'member' }>;

/** Where a condition stands. */
export interface Place {
  readonly resource: Resource;
  /** The rows of `resource` for which the answer matters. Its own store can test this. */
  readonly candidates: Predicate;
  /** Set when the candidates follow from this many given keys or links. Asking about them is then the cheaper way. */
  readonly given?: number;
  readonly negated?: boolean;
}

/** Gives a local condition that agrees with a test on the place's candidates, or nothing if that takes too many keys. */
export type Answer = (test: FarTest, place: Place) => Promise<Predicate | undefined>;

/** The place at the end of a hop that does not cross. */
export function behind(hop: Hop, place: Place): Place {
  return { ...place, resource: hop.target, candidates: through([backwards(hop, place.resource)], place.candidates) };
}

export function narrowed(place: Place, condition: Predicate): Place {
  const parts = [place.candidates, localPart(place.resource, condition)].flatMap(conjunctsOf);
  return { ...place, candidates: allOf([...new Set(parts)]) };
}

/** Replaces each far test, at any depth, by its answer. One with no answer stays. */
export async function rewrite(condition: Predicate, place: Place, answer: Answer): Promise<Predicate> {
  if (reaches(place.resource, condition)) return condition;
  if ('conditions' in condition) {
    // One after another, so that a large filter does not flood the other stores.
    const parts: Predicate[] = [];
    for (const part of condition.conditions) parts.push(await rewrite(part, place, answer));
    return condition.kind === 'and' ? allOf(parts) : anyOf(parts);
  }
  if (condition.kind === 'not')
    return not(await rewrite(condition.condition, { ...place, negated: !place.negated }, answer));
  if (condition.kind === 'member') return (await answer(condition, place)) ?? condition;
  if (condition.kind !== 'related') return condition;
  const { hop } = condition;
  const legs = legsOf(hop, place.resource);
  if (legs.length > 1) return rewrite(through(legs, condition.condition), place, answer);
  if (crosses(hop.relation)) return (await answer(condition, place)) ?? condition;
  const inner = narrowed(behind(hop, place), allOf([hop.scope, condition.condition]));
  const scope = await rewrite(hop.scope, inner, answer);
  return { kind: 'related', hop: { ...hop, scope }, condition: await rewrite(condition.condition, inner, answer) };
}
