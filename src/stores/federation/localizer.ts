import type { Resource } from '../../catalog/model.js';
import { allOf, ALWAYS, conjunctsOf, not, type Predicate } from '../../catalog/resolve/predicate.js';
import type { Selection } from '../../catalog/resolve/selection.js';
import { LinkEnd, type LinkValue } from '../values/link.js';
import { endsOf } from './hops.js';
import { reaches } from './reach.js';
import { type Answer, type FarTest, narrowed, type Place, rewrite } from './rewrite.js';
import type { Allowance, Sides } from './sides.js';
import { tooManyKeys } from './too-many-keys.js';

/** So many keys cost less to carry than it would to find a better way. */
const FEW = 2000;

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

  constructor(
    readonly sides: Sides,
    readonly limit: number,
  ) {
    this.few = { most: Math.min(FEW, limit), quick: true };
    this.all = { most: limit, quick: false };
  }

  /** A local condition that agrees with the selection's on its rows that meet `candidates`. */
  async whole(selection: Selection, candidates = ALWAYS): Promise<Predicate> {
    const { resource } = selection;
    const isBounded = conjunctsOf(allOf([candidates, selection.where])).some(({ kind }) => kind === 'keys');
    let { where } = selection;
    for (const allowance of isBounded ? [this.all] : [this.few, this.all]) {
      if (!isBounded) where = await this.farFirst(resource, where, allowance);
      if (reaches(resource, where)) return where;
      const place = {
        resource,
        candidates: allOf([candidates, await this.narrowing(selection, isBounded, allowance)]),
      };
      where = await this.nearFirst(where, narrowed(place, where), allowance);
    }
    if (isBounded) where = await this.farFirst(resource, where, this.all);
    if (!reaches(resource, where)) throw tooManyKeys(this.limit);
    return where;
  }

  farFirst(resource: Resource, where: Predicate, allowance: Allowance): Promise<Predicate> {
    const answer: Answer = (test, place) => this.askFar(test, place.resource, allowance);
    return rewrite(where, { resource, candidates: ALWAYS }, answer);
  }

  nearFirst(where: Predicate, place: Place, allowance: Allowance): Promise<Predicate> {
    return rewrite(where, place, (test, at) => this.askNear(test, at, allowance));
  }

  /** The same selection as a local condition, or nothing if that takes more keys than allowed. */
  async attempt(
    { resource, where }: Selection,
    allowance: Allowance,
    nearFirst: boolean,
  ): Promise<Predicate | undefined> {
    const far = (rest: Predicate): Promise<Predicate> => this.farFirst(resource, rest, allowance);
    const near = (rest: Predicate): Promise<Predicate> =>
      this.nearFirst(rest, narrowed({ resource, candidates: ALWAYS }, rest), allowance);
    const local = nearFirst ? await far(await near(where)) : await near(await far(where));
    return reaches(resource, local) ? local : undefined;
  }

  /** What the selection's members say about its rows, as far as that can be had. */
  private async narrowing(
    { resource, members }: Selection,
    isBounded: boolean,
    allowance: Allowance,
  ): Promise<Predicate> {
    if (!members || isBounded) return ALWAYS;
    const test = { kind: 'member', set: members } as const;
    return resource.apart ? ((await this.askFar(test, resource, allowance)) ?? ALWAYS) : test;
  }

  private async askFar(test: FarTest, resource: Resource, allowance: Allowance): Promise<Predicate | undefined> {
    if (test.kind === 'member') {
      const keys = await this.sides.membersOf(test.set, resource, allowance);
      return keys && new LinkEnd(resource.key).isAmong(keys);
    }
    const { target, scope } = test.hop;
    const { near, far } = endsOf(test.hop);
    const where = await this.attempt({ resource: target, where: allOf([scope, test.condition]) }, allowance, false);
    const found = where && (await this.sides.links({ resource: target, where }, far, allowance));
    return found && near.isAmong(near.acceptAll(found));
  }

  private async askNear(test: FarTest, place: Place, allowance: Allowance): Promise<Predicate | undefined> {
    const { resource, candidates } = place;
    const near = test.kind === 'member' ? new LinkEnd(resource.key) : endsOf(test.hop).near;
    const asked = await this.sides.links({ resource, where: candidates }, near, allowance);
    const passed = asked && (await this.passing(test, resource, asked));
    if (!passed) return undefined;
    if (!place.negated) return near.isAmong(passed);
    // A row may get another link before the condition is tested. Under a negation it must then fail too, or a scope
    // would let it through.
    const identities = new Set(passed.map((value) => near.identity(value)));
    const failed = asked.filter((value) => !identities.has(near.identity(value)));
    return allOf([near.isSet, not(near.isAmong(failed))]);
  }

  /** Those of the near side's links that pass a test. */
  private async passing(test: FarTest, resource: Resource, asked: LinkValue[]): Promise<LinkValue[] | undefined> {
    if (asked.length === 0) return [];
    if (test.kind === 'member') return this.sides.membersAmong(test.set, resource, asked);
    const { target, scope } = test.hop;
    const { near, far } = endsOf(test.hop);
    const linked = far.isAmong(far.acceptAll(asked));
    const where = await this.attempt(
      { resource: target, where: allOf([linked, scope, test.condition]) },
      this.all,
      true,
    );
    const found = where && (await this.sides.links({ resource: target, where }, far, this.all));
    return found && near.acceptAll(found);
  }
}
