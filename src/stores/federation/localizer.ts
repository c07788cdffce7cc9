import type { Resource } from '../../catalog/model.js';
import { allOf, ALWAYS, conjunctsOf, not, partsOf, type Predicate } from '../../catalog/resolve/predicate.js';
import type { Selection } from '../../catalog/resolve/selection.js';
import { DEFAULT_LIMITS } from '../../query/limits.js';
import { LinkEnd, type LinkValue, withKnownLabels } from '../values/link.js';
import { endsOf } from './hops.js';
import { localPart, reaches } from './reach.js';
import { type Answer, type FarTest, narrowed, type Place, rewrite } from './rewrite.js';
import type { Allowance, Sides } from './sides.js';
import { tooManyKeys } from './too-many-keys.js';

/** So many keys cost less to carry than it would to find a better way. */
const FEW = 2000;

/** The answers to all the tests of one condition are held at once. They may come to this many times the limit. */
const MOST_HELD = 5;

/** The place of a selection's rows. With a source apart, it takes no account of their membership. */
export function placeOf({ resource, where, members }: Selection): Place {
  const sizes = conjunctsOf(where).flatMap((part) =>
    part.kind === 'keys'
      ? part.keys.length
      : part.kind === 'among' && part.values.length <= FEW
        ? part.values.length
        : [],
  );
  const membership: Predicate[] = members && !resource.apart ? [{ kind: 'member', set: members }] : [];
  return {
    resource,
    candidates: allOf([localPart(resource, where), ...membership]),
    given: sizes.length > 0 ? Math.min(...sizes) : undefined,
  };
}

/**
 * Turns conditions that cross into local ones, for one piece of work. A far test is answered in one of two ways:
 *
 * - far side first: the links of all the far rows that pass it. The answer holds for every near row.
 * - near side first: the links of the near rows that matter, and then which of those lead to a far row that passes.
 *
 * Each is given up when it meets more keys than it is allowed.
 */
export class Localizer {
  readonly few: Allowance;
  readonly all: Allowance;
  /** The allowances that each test is known to pass, far side first. */
  private readonly exceeded = new WeakMap<FarTest, Set<Allowance>>();

  constructor(
    readonly sides: Sides,
    readonly limit: number,
  ) {
    this.few = { most: Math.min(FEW, limit), quick: true };
    // A statement's limit has to be a finite number.
    this.all = { most: Math.min(limit, 2 ** 31), quick: false };
  }

  /** What may be asked about the rows of a place. Keys that were given are in hand already, however many they are. */
  allowanceAt({ given = 0 }: Place): Allowance {
    return given > this.all.most ? { most: given, quick: false } : this.all;
  }

  /** A local condition that agrees with `condition` on the candidates of a place, or the refusal. */
  async at(place: Place, condition: Predicate): Promise<Predicate> {
    return (await this.attempt(place, condition)) ?? this.refuse();
  }

  /** A local condition that agrees with a selection's on its members, or the refusal. */
  async where(selection: Selection): Promise<Predicate> {
    if (reaches(selection.resource, selection.where)) return selection.where;
    const place = placeOf(selection);
    const where = place.given === undefined ? await this.farFirst(selection, this.few) : selection.where;
    return reaches(place.resource, where) ? where : this.at(await this.withMembers(place, selection), where);
  }

  /** The place of a selection's rows, narrowed to its members if those are at home and can be fetched. */
  async withMembers(place: Place, { resource, members }: Selection): Promise<Place> {
    if (!members || !resource.apart || place.given !== undefined) return place;
    return narrowed(place, (await this.askFar({ kind: 'member', set: members }, resource, this.all)) ?? ALWAYS);
  }

  /** Answers the tests that few enough far rows pass, and leaves the others. */
  farFirst({ resource, where }: Selection, allowance: Allowance): Promise<Predicate> {
    return this.rewrite(where, { resource, candidates: ALWAYS }, async (test, place) => {
      const exceeded = this.exceeded.get(test) ?? new Set();
      const answer = exceeded.has(allowance) ? undefined : await this.askFar(test, place.resource, allowance);
      if (!answer) this.exceeded.set(test, exceeded.add(allowance));
      return answer;
    });
  }

  refuse(): never {
    throw tooManyKeys(this.limit);
  }

  private rewrite(condition: Predicate, place: Place, answer: Answer): Promise<Predicate> {
    let room = MOST_HELD * Math.max(this.limit, DEFAULT_LIMITS.keysAcross);
    return rewrite(condition, place, async (test, at) => {
      const local = room > 0 ? await answer(test, at) : undefined;
      for (const part of partsOf(local ?? ALWAYS)) if (part.kind === 'among') room -= part.values.length;
      return local;
    });
  }

  /** Tries the cheap ways before the costly ones. With `quick`, it tries those alone. */
  private async attempt(place: Place, condition: Predicate, quick = false): Promise<Predicate | undefined> {
    const { resource } = place;
    const far = (allowance: Allowance) => (where: Predicate) => this.farFirst({ resource, where }, allowance);
    const near = (allowance: Allowance) => (where: Predicate) =>
      this.rewrite(where, narrowed(place, where), (test, at) => this.askNear(test, at, allowance));
    const ways =
      place.given === undefined
        ? [far(this.few), near(this.few), ...(quick ? [] : [far(this.all), near(this.all)])]
        : [near(this.allowanceAt(place)), far(this.all)];
    let where = condition;
    for (const way of ways) where = await way(where);
    return reaches(resource, where) ? where : undefined;
  }

  private async askFar(test: FarTest, resource: Resource, allowance: Allowance): Promise<Predicate | undefined> {
    if (test.kind === 'member') {
      const keys = await this.sides.membersOf(test.set, resource, allowance);
      return keys && new LinkEnd(resource.key).isAmong(withKnownLabels(resource.key, keys));
    }
    const found = await this.passing(test, allowance);
    return found && endsOf(test.hop).near.isAmong(found);
  }

  private async askNear(test: FarTest, place: Place, allowance: Allowance): Promise<Predicate | undefined> {
    const { resource, candidates } = place;
    const near = test.kind === 'member' ? new LinkEnd(resource.key) : endsOf(test.hop).near;
    const asked = await this.sides.links({ resource, where: candidates }, near, allowance);
    if (!asked) return undefined;
    const passed = await (test.kind === 'member'
      ? this.sides.membersAmong(test.set, resource, asked)
      : this.passing(test, this.allowanceAt({ ...place, given: asked.length }), asked));
    if (!passed) return undefined;
    if (!place.negated) return near.isAmong(passed);
    // A row may get another link before the condition is tested. Under a negation it must then fail too, or a scope
    // would let it through.
    const identities = new Set(passed.map((value) => near.identity(value)));
    return allOf([near.isSet, not(near.isAmong(asked.filter((value) => !identities.has(near.identity(value)))))]);
  }

  /** The near side's links that lead to a far row which passes a test: all of them, or those among `asked`. */
  private async passing(
    { hop, condition }: Extract<FarTest, { kind: 'related' }>,
    allowance: Allowance,
    asked?: readonly LinkValue[],
  ): Promise<LinkValue[] | undefined> {
    const { near, far } = endsOf(hop);
    const links = asked && far.acceptAll(asked);
    if (links?.length === 0) return [];
    const place = { resource: hop.target, candidates: ALWAYS, given: links?.length };
    const wanted = allOf([...(links ? [far.isAmong(links)] : []), hop.scope, condition]);
    const where = await this.attempt(place, wanted, allowance.quick);
    const found = where && (await this.sides.links({ resource: hop.target, where }, far, allowance));
    return found && near.acceptAll(found);
  }
}
