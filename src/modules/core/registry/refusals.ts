import { Problem, quote } from '../../../query/problem.js';
import type { Visit } from '../access/gate.js';
import { type Entry, inForceOf, isAdministrator, shownTo } from './contents.js';
import { type Broken, describeBroken } from './dependents.js';
import type { Fault } from './plan.js';

const MOST_FAULTS = 100;
const MOST_NAMED = 5;

export function isManaged(entry: Entry, visit: Visit): boolean {
  return isAdministrator(visit) || shownTo(visit, entry.kind, inForceOf(entry)) !== undefined;
}

/** The first fault that does not merely follow from another, with all of them in `faults`. Pointers lead into a request's `changes`. */
export function refusalOf(all: readonly [Fault, ...Fault[]]): Problem {
  const first = all.find(({ problem }) => !problem.code.endsWith('_broken')) ?? all[0];
  const pointerOf = ({ index, problem: { details } }: Fault): string =>
    `/changes/${index}${details.pointer === undefined ? '' : `/definition${details.pointer}`}`;
  const faults = all.slice(0, MOST_FAULTS).map((fault) => {
    const { code, message: detail, details } = fault.problem;
    return { code, detail, hint: details.hint, pointer: pointerOf(fault) };
  });
  const { status, code, message, details } = first.problem;
  return new Problem(status, code, message, { ...details, pointer: pointerOf(first), faults });
}

/** Names the entries that the caller manages, and only counts the rest. */
export function hasDependents(broken: readonly Broken[], visit: Visit): Problem {
  const isAdmin = isAdministrator(visit);
  const seen = broken.filter(({ entry }) => isManaged(entry, visit));
  const names = seen
    .slice(0, MOST_NAMED)
    .map(({ entry, outside }) => `the ${outside?.noun ?? entry.kind.noun} ${quote(outside?.name ?? entry.label)}`);
  const rest = broken.length - names.length;
  if (rest > 0) names.push(`${rest} other ${rest === 1 ? 'entry' : 'entries'}`);
  return new Problem(409, 'has_dependents', `This would break ${names.join(', ')}.`, {
    hint: isAdmin ? 'Change those first, or ask again with `force`.' : 'Change those first, or ask an administrator.',
    // The detail was found with an administrator's rights.
    dependents: seen.map((one) => describeBroken(isAdmin ? one : { ...one, detail: 'It would no longer work.' })),
  });
}
