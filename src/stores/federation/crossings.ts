import type { SourceName } from '../../catalog/model.js';
import type { Case, Hop, Operand } from '../../catalog/resolve/predicate.js';
import { hopSignature } from '../../catalog/resolve/signature.js';
import { isSourceUnavailable } from '../../db/errors.js';
import { crosses, legsOf } from './hops.js';
import type { Localizer } from './localizer.js';
import { reachesOperand } from './reach.js';
import { behind, type Place } from './rewrite.js';

/** One hop that crosses, and all the values that are read through it. */
export interface Crossing {
  /** The local hops that lead to it. */
  readonly path: readonly Hop[];
  /** At the end of `path`. */
  readonly place: Place;
  readonly hop: Hop;
  /** Each value as seen from the hop's target, and its place among the operands that were split. */
  readonly wanted: { readonly operand: Operand; readonly index: number }[];
}

/** Stands in for a value that another store will give. */
const NOTHING: Operand = { kind: 'cases', hops: [], cases: [] };

function legsAlong({ resource }: Pick<Place, 'resource'>, hops: readonly Hop[]): Hop[] {
  return hops.flatMap((hop, index) => legsOf(hop, hops[index - 1]?.target ?? resource));
}

/** Whether the part of an operand that stays in its resource's store tests anything elsewhere, in a scope or a case. */
export function testsElsewhere(place: Pick<Place, 'resource'>, operand: Operand): boolean {
  const hops = legsAlong(place, operand.hops);
  const far = hops.findIndex(({ relation }) => crosses(relation));
  return !reachesOperand(place.resource, far < 0 ? operand : { ...NOTHING, hops: hops.slice(0, far) });
}

/**
 * Sorts operands by where their values are. `local` has one for each, right for the candidates of `root`, or NULL if
 * its value is behind one of the `crossings`. With `partial`, it is NULL too if a scope or a case needs a source that is
 * down, which `missing` then names.
 */
export async function splitOperands(
  localizer: Localizer,
  root: Place,
  operands: readonly Operand[],
  partial = false,
): Promise<{ local: Operand[]; crossings: Crossing[]; missing: Map<number, SourceName> }> {
  const steps = new Map<string, Hop>();
  const crossings = new Map<string, Crossing>();

  async function split(operand: Operand, index: number): Promise<Operand> {
    const hops = legsAlong(root, operand.hops);
    const path: Hop[] = [];
    let [place, route] = [root, ''];
    for (const [step, hop] of hops.entries()) {
      route += hopSignature(hop);
      if (crosses(hop.relation)) {
        const crossing = crossings.get(route) ?? { path, place, hop, wanted: [] };
        crossing.wanted.push({ operand: { ...operand, hops: hops.slice(step + 1) }, index });
        crossings.set(route, crossing);
        return NOTHING;
      }
      const local = steps.get(route) ?? { ...hop, scope: await localizer.at(behind(hop, place), hop.scope) };
      steps.set(route, local);
      path.push(local);
      place = behind(local, place);
    }
    if (operand.kind === 'subject') return { ...operand, hops: path };
    const cases: Case[] = [];
    for (const { value, when } of operand.cases) cases.push({ value, when: await localizer.at(place, when) });
    return { kind: 'cases', hops: path, cases };
  }

  const local: Operand[] = [];
  const missing = new Map<number, SourceName>();
  for (const [index, operand] of operands.entries()) {
    try {
      local.push(reachesOperand(root.resource, operand) ? operand : await split(operand, index));
    } catch (error) {
      if (!partial || !isSourceUnavailable(error)) throw error;
      local.push(NOTHING);
      missing.set(index, error.source);
    }
  }
  return { local, crossings: [...crossings.values()], missing };
}
