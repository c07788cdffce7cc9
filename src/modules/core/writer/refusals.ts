import { HttpException, Logger } from '@nestjs/common';
import { fieldOfColumn } from '../../../catalog/field-facts.js';
import type { Field, Resource } from '../../../catalog/model.js';
import type { Execution } from '../../../db/database.js';
import {
  describeError,
  explainFailure,
  framesOf,
  isCollision,
  isUnavailable,
  policyViolation,
  READ_ONLY_TRANSACTION,
  sqlState,
} from '../../../db/errors.js';
import { isStoredBytes, storedBytes, unsupportedCharacter } from '../../../db/stored-bytes.js';
import { Problem, quote } from '../../../query/problem.js';
import { isFixedMessage, misfits, violatedColumns, type Violation } from '../../../stores/postgres/write/diagnose.js';
import { readableResources } from '../access/gate.js';
import { ADMIN_ROLE } from '../roles/role.js';
import type { RowDraft } from './draft.js';
import { type Fault, faultOf, unknownRelated } from './values/fault.js';
import { required } from './values/to-cell.js';
import type { WriteContext } from './write-context.js';
import { isInFunction, isWriteFailure, seesMessages, writeFailure } from './write-failure.js';

/** Something that the application's own code threw: a listener, a subscriber or an action. */
export class ApplicationError extends Error {}

const NOT_NULL = '23502';
const FOREIGN_KEY = '23503';
/**
 * Classes 22 and 23 are bad data and violated constraints. An extension's type may reject a malformed value with 42601,
 * and 54000 is a value too long to index.
 */
const BAD_DATA = /^(22|23|42601|54000)/;
const logger = new Logger('Backroom');

export async function applicationCode<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (
      sqlState(cause) !== undefined ||
      isCollision(cause) ||
      isUnavailable(cause) ||
      cause instanceof ApplicationError
    )
      throw cause;
    throw new ApplicationError(describeError(cause), { cause });
  }
}

function isRaised(error: unknown): boolean {
  return (error as Violation).routine === 'exec_stmt_raise' || (sqlState(error) ?? '').startsWith('P0');
}

/** Whether an error means that a row was rejected, rather than that the statement or the connection failed. */
export function isRefusal(error: unknown): boolean {
  const state = sqlState(error);
  if (state === undefined) return error instanceof ApplicationError;
  return BAD_DATA.test(state) || isRaised(error) || policyViolation(error) !== undefined || isWriteFailure(error);
}

function applicationFault({ visit }: WriteContext, { cause, message }: ApplicationError): Fault {
  if (cause instanceof Problem) return faultOf(cause, /^\/values\/([^/~]+)$/.exec(cause.details.pointer ?? '')?.[1]);
  if (cause instanceof HttpException && cause.getStatus() < 500)
    return { status: 422, code: 'refused', detail: cause.message };
  const { requestId, caller } = visit.request;
  logger.error(`Request ${requestId}: the application's code failed: ${message}`, framesOf(cause));
  const why = caller.role === ADMIN_ROLE ? message : `The server's log has the cause, under request ${requestId}.`;
  return { status: 422, code: 'refused', detail: `The application refused the change. ${why}` };
}

/** The referring resource is named only to a caller who sees all of it, and so could find those records anyway. */
function stillReferenced(
  { visit: { context } }: WriteContext,
  { source }: Resource,
  { schema, table }: Violation,
): Fault {
  const referrer = readableResources(context).find(
    (other) =>
      other.source === source &&
      other.table.schema === schema &&
      other.table.name === table &&
      !context.policy.scope(other),
  );
  const who = referrer ? `Records of ${quote(referrer.name)}` : 'Other records';
  return { status: 409, code: 'still_referenced', detail: `${who} still refer to this one.` };
}

function violationOn(state: string, names: readonly string[], field?: string): Fault {
  const subject = names.length > 0 ? names.map(quote).join(' and ') : undefined;
  const fault = (status: number, code: string, detail: string): Fault => ({ status, code, detail, field });
  if (state === '23505') return fault(409, 'not_unique', `Another record has the same ${subject ?? 'values'}.`);
  if (state === '23P01')
    return fault(409, 'overlap', `Another record overlaps this one${subject ? ` in ${subject}` : ''}.`);
  if (state === NOT_NULL && field) return faultOf(required(field), field);
  if (state === NOT_NULL) return fault(422, 'required', 'The database needs a value that cannot be given here.');
  if (state === FOREIGN_KEY && field) return unknownRelated(field);
  if (state.startsWith('23'))
    return fault(422, 'constraint', `A rule of the database refuses ${subject ? `this ${subject}` : 'the change'}.`);
  return fault(
    400,
    'invalid_value',
    subject ? `The value does not fit the type of ${subject}.` : 'A value does not fit the type of its column.',
  );
}

/**
 * Turns a refusal into faults for the caller, on the fields that it concerns. PostgreSQL's messages can quote any row,
 * so only that of a RAISE is passed on, and only if it is fixed text or the caller is an administrator. `draft` is
 * absent for a deletion.
 */
export async function explainRefusal(
  write: WriteContext,
  resource: Resource,
  error: unknown,
  draft?: RowDraft,
): Promise<Fault[]> {
  if (error instanceof ApplicationError) return [applicationFault(write, error)];
  const unsupported = unsupportedCharacter(error);
  const policy = policyViolation(error);
  if (policy) return [faultOf(policy)];
  if (!unsupported && isStoredBytes(error)) return [faultOf(storedBytes(resource.name))];
  const { session, visit } = write;
  const violation = error as Violation;
  const state = sqlState(error) ?? '';
  const namesOf = (fields: readonly Field[]): string[] => {
    const seen = fields.filter(({ name }) => visit.context.policy.visibility(resource, name) !== 'hidden');
    return [...new Set(seen.map((field) => draft?.setBy.get(field) ?? field.name))];
  };
  const columns = await violatedColumns(session, resource, violation);
  const concerned = (columns ?? []).flatMap((column) => fieldOfColumn(resource.fields, column) ?? []);
  const written = [...(draft?.cells.keys() ?? [])];

  if (isRaised(error)) {
    const isSafe = seesMessages(write, resource) || (await isFixedMessage(session, violation.message));
    const [field] = namesOf(concerned.length === 0 && written.length === 1 ? written : concerned);
    return [
      { status: 422, code: 'refused', detail: isSafe ? violation.message : 'The database refused the change.', field },
    ];
  }
  if (!BAD_DATA.test(state)) return [writeFailure(write, resource, error)];
  const touched = concerned.filter((field) => written.includes(field));
  if (state === '23001' || (state === FOREIGN_KEY && (!draft || !columns || (draft.before && touched.length === 0)))) {
    return [stillReferenced(write, resource, violation)];
  }
  const unfit = draft && concerned.length === 0 ? [...(await misfits(session, resource, draft.cells))] : [];
  // With no field to blame, the character is in other text, such as the reason.
  if (unsupported)
    return [faultOf(unsupported, namesOf(unfit.flatMap(([field, why]) => (why === state ? field : [])))[0])];
  if (unfit.length > 0) return unfit.map(([field, why]) => violationOn(why, namesOf([field]), namesOf([field])[0]));
  if (!state.startsWith('23') && isInFunction(error)) return [writeFailure(write, resource, error)];
  const blamed = namesOf(touched.length > 0 ? touched : concerned);
  if (blamed.length === 0) return [violationOn(state, [])];
  const hint = state === '23505' && resource.kept?.deleted ? { hint: 'It may be one that is marked as deleted.' } : {};
  return blamed.map((field) => ({ ...violationOn(state, namesOf(concerned), field), ...hint }));
}

export function explainWriteFailure(error: unknown, execution: Execution): unknown {
  const state = sqlState(error);
  if (isCollision(error)) {
    return new Problem(409, 'record_busy', 'Someone else is changing the same data. Nothing was saved.', {
      hint: 'Try again in a moment.',
    });
  }
  // This is how a standby answers `BEGIN READ WRITE`.
  const isStandby = state === '0A000' && (error as Violation).routine === 'call_bool_check_hook';
  if (state === READ_ONLY_TRANSACTION || isStandby)
    return new Problem(403, 'read_only', 'The database accepts no changes.', {
      hint: 'It is a standby, or its role is read-only.',
    });
  return explainFailure(error, execution);
}
