import type { Execution } from '../db/database.js';
import { Problem } from '../query/problem.js';

/** A fault of another system. Its `cause` may quote rows or addresses, so that goes to the log and not to the caller. */
export class StoreFailure extends Problem {
  constructor(status: number, code: string, detail: string, cause: unknown) {
    super(status, code, detail);
    this.cause = cause;
  }

  get forLog(): string {
    return `${this.message} ${this.cause instanceof Error ? this.cause.message : String(this.cause)}`;
  }
}

export function storeTimeout({ timeoutMs }: Pick<Execution, 'timeoutMs'>): Problem {
  return new Problem(422, 'statement_timeout', `The query ran past the limit of ${timeoutMs} ms a statement.`, {
    limit: 'statementMs',
    hint: 'Narrow the filter.',
  });
}
