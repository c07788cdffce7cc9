import { Problem, quote, toPointer } from '../../../../query/problem.js';

/** One reason why one row was refused. */
export interface Fault {
  readonly status: number;
  readonly code: string;
  readonly detail: string;
  /** The field or relation at fault, if the caller may see it. */
  readonly field?: string;
  /** The part of the request that held the name, such as `previous`. By default, `values`. */
  readonly part?: string;
  readonly hint?: string;
  /** For a conflict: what the field holds now, as the caller may see it. */
  readonly current?: unknown;
}

export function faultOf({ status, code, message, details }: Problem, field?: string, part?: string): Fault {
  return { status, code, detail: message, field, part, hint: details.hint };
}

/** Returns the result of `step`. If that throws a `Problem`, it is added to `faults` instead. */
export function collect<T>(faults: Fault[], field: string, part: string, step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    faults.push(faultOf(error, field, part));
    return undefined;
  }
}

/** The problem takes its status and message from the first fault, and `errors` lists them all. */
export function problemOf(faults: readonly Fault[]): Problem {
  const errors = faults.map(({ code, detail, field, part = 'values', hint, current }) => {
    const pointer = field === undefined ? undefined : toPointer([part, field]);
    return { code, detail, field, pointer, hint, current };
  });
  const [first] = faults;
  if (!first) throw new Error('A refusal has no fault.');
  return new Problem(first.status, first.code, first.detail, { pointer: errors[0]?.pointer, hint: first.hint, errors });
}

/** A record that the caller may not see gets the same error as one that does not exist. */
export function unknownRelated(field: string): Fault {
  return {
    status: 422,
    code: 'unknown_related',
    detail: `${quote(field)} refers to no record that you can see.`,
    field,
  };
}
