import { Problem } from '../../../../query/problem.js';
import type { Remark } from '../model/config-schemas.js';

export const MOST_BYTES = 2 * 1024 * 1024;
export const MOST_FAULTS = 200;

export function fileTooLarge(): Problem {
  return new Problem(413, 'limit_exceeded', `A configuration file holds at most ${MOST_BYTES / 1024 / 1024} MB.`);
}

export function byPlace(a: Remark, b: Remark): number {
  return a.line - b.line || a.column - b.column;
}

/** Refuses a file, with its faults in the order of their lines. */
export function invalidFile(all: readonly Remark[]): Problem {
  const distinct = [...new Map(all.map((fault) => [JSON.stringify(fault), fault])).values()];
  const faults = distinct.sort(byPlace).slice(0, MOST_FAULTS);
  const count = distinct.length > MOST_FAULTS ? `more than ${MOST_FAULTS}` : faults.length;
  return new Problem(400, 'invalid_config', `The file has ${count} ${count === 1 ? 'fault' : 'faults'}.`, { faults });
}
