import { type Problem, quote } from '../../../query/problem.js';
import { keyOf } from './contents.js';
import { builtOn, usersIn } from './dependents.js';
import type { Reference } from './kind.js';
import type { Fault } from './plan.js';
import type { Stage } from './trials.js';

function follows({ code, message }: Problem, { name }: Reference, cause: Problem): boolean {
  const isRepeated = message !== cause.message && message.includes(cause.message);
  return code.endsWith('_broken') || isRepeated || message.includes(quote(name));
}

/**
 * Leaves out the faults that only tell of a fault in an entry which theirs is built on, since mending that ends them.
 * `subjects` has the entry that each proposal is about.
 */
export function causesAmong(
  faults: readonly Fault[],
  subjects: ReadonlyMap<number, Reference>,
  after: Stage,
): readonly Fault[] {
  if (faults.length < 2) return faults;
  const users = usersIn(after);
  const placed = faults.flatMap((fault) => {
    const subject = subjects.get(fault.index);
    return subject
      ? { fault, subject, key: keyOf(subject), above: new Set([...builtOn([subject], users)].map(keyOf)) }
      : [];
  });
  // Of entries that are built on each other, neither is the cause.
  const effects = placed.filter(({ fault, key, above }) =>
    placed.some(
      (cause) =>
        cause.above.has(key) && !above.has(cause.key) && follows(fault.problem, cause.subject, cause.fault.problem),
    ),
  );
  const dropped = new Set(effects.map(({ fault }) => fault));
  return faults.filter((fault) => !dropped.has(fault));
}
