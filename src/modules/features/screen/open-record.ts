import type { Resource } from '../../../catalog/model.js';
import { type Column, operandsOf } from '../../../catalog/resolve/columns.js';
import { type Operand, type Predicate, testsOwnValues } from '../../../catalog/resolve/predicate.js';
import { Problem } from '../../../query/problem.js';
import type { Visit } from '../../core/access/gate.js';
import type { Reader } from '../../core/reader/reader.js';
import { recordColumns } from './screen-columns.js';

/** How long a record waits for those of its values that are read from other tables. */
const WAIT_MS = 1000;

function readsOwnRow(operand: Operand): boolean {
  if (operand.hops.length > 0) return false;
  if (operand.kind === 'cases') return operand.cases.every(({ when }) => testsOwnValues(when));
  return operand.subject.field.source.kind === 'column';
}

const isOwn = (column: Column): boolean => operandsOf(column).every(readsOwnRow);

/** The values that `openRecord` leaves for later when they are slow. */
export function otherColumns(visit: Visit, resource: Resource): Column[] {
  return recordColumns(resource, visit.context).filter((column) => !isOwn(column));
}

function isHeldUp(error: unknown): boolean {
  return error instanceof Problem && ['table_busy', 'statement_timeout'].includes(error.code);
}

/** Looks a record up with all its values or, if another table is slow or locked, with those of its own row. */
export async function openRecord(
  reader: Reader,
  visit: Visit,
  resource: Resource,
  key: string,
  tests: readonly Predicate[],
): Promise<Awaited<ReturnType<Reader['open']>> & { isWhole: boolean }> {
  const { context } = visit;
  const columns = recordColumns(resource, context);
  const own = columns.filter(isOwn);
  if (own.length < columns.length && !resource.external) {
    const limits = { ...context.limits, statementMs: Math.min(WAIT_MS, context.limits.statementMs) };
    try {
      const whole = await reader.open({ ...visit, context: { ...context, limits } }, resource, key, columns, tests);
      return { ...whole, isWhole: true };
    } catch (error) {
      if (!isHeldUp(error)) throw error;
      return { ...(await reader.open(visit, resource, key, own, tests)), isWhole: false };
    }
  }
  return { ...(await reader.open(visit, resource, key, columns, tests)), isWhole: true };
}
