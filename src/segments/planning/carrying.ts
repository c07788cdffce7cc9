import type { Operand } from '../../catalog/resolve/predicate.js';
import { zoneOf } from '../../catalog/type-operators.js';
import { crosses } from '../../stores/federation/hops.js';
import { isCarriable, rankedLabels } from '../../stores/postgres/compile/member-columns.js';
import { clockAt, instantOfPrinted } from '../../stores/values/clocks.js';

// A value in another database than the segment's rows is fetched in the form that the API shows.

function isFar({ hops }: Operand): boolean {
  return hops.some(({ relation }) => crosses(relation));
}

/** Whether a member table can hold the value in a form that sorts as it does, wherever the value comes from. */
export function canCarry(operand: Operand): boolean {
  if (!isCarriable(operand)) return false;
  if (operand.kind === 'cases' || !isFar(operand)) return true;
  if (operand.hops.some(({ target }) => target.external)) return false;
  const { field, path } = operand.subject;
  return path !== undefined || (field.type !== 'array' && (!field.choices || rankedLabels(operand) !== undefined));
}

/** Turns the sort value of an operand that `Federation` has made local into what the member table holds. */
export function asCarried(operand: Operand): ((text: string) => string) | undefined {
  if (operand.kind === 'cases' || operand.subject.path || !isFar(operand)) return undefined;
  // A far enum's places are counted from 0, and stored ranks from 1.
  if (rankedLabels(operand)) return (place) => String(Number(place) + 1);
  const zone = zoneOf(operand.subject.field);
  return zone === undefined ? undefined : (instant) => clockAt(instantOfPrinted(instant), zone);
}
