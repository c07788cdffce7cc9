import type { SourceName } from '../catalog/model.js';
import { Problem, quote } from '../query/problem.js';
import type { Execution } from './execution.js';
import { isUnconvertible, storedBytes, unsupportedCharacter } from './stored-bytes.js';

/** The SQLSTATE of an error from the server. */
export function sqlState(error: unknown): string | undefined {
  const { code, severity } = (error ?? {}) as { code?: unknown; severity?: unknown };
  return typeof code === 'string' && severity !== undefined ? code : undefined;
}

export const QUERY_CANCELED = '57014';
const LOCK_NOT_AVAILABLE = '55P03';
export const INSUFFICIENT_PRIVILEGE = '42501';
export const READ_ONLY_TRANSACTION = '25006';
export const TOO_MANY_CONNECTIONS = '53300';

const DEADLOCK = '40P01';

/** Work was rolled back, or never got its locks, so as not to hold the application up. It may be tried again later. */
export class GaveWay extends Problem {
  constructor(
    detail = 'The application needs a lock on the same data, as in a migration, so Backroom gave way.',
    hint = 'Try again in a moment.',
  ) {
    super(409, 'table_busy', detail, { hint, retry_after: 1 });
  }
}

/** Whether a standby ended a statement or a session that was in the way of what it had to replay. */
export function isRecoveryConflict(error: unknown): boolean {
  return sqlState(error) === '40001' && (error as { file?: string }).file === 'postgres.c';
}

/** A recovery conflict on a source apart. Like any collision, it is tried again while there is time. */
export function standbyGaveWay(): GaveWay {
  return new GaveWay(
    'The source is a standby, which cancelled the query in order to keep up with its primary.',
    'Try again. If it recurs, turn on `hot_standby_feedback` there, or raise `max_standby_streaming_delay`.',
  );
}

/** A source apart cannot be reached. Its `cause` may name a host or a role, so that goes to the log and not to the caller. */
export class SourceUnavailable extends Problem {
  constructor(
    readonly source: SourceName,
    override readonly cause?: unknown,
  ) {
    super(503, 'source_unavailable', `The source ${quote(source)} is unreachable or busy.`, {
      source,
      hint: 'Try again shortly.',
    });
  }
}

export function isSourceUnavailable(error: unknown): error is SourceUnavailable {
  return error instanceof SourceUnavailable;
}

/** Whether work failed over a lock, and not over anything in the work itself. */
export function isCollision(error: unknown): boolean {
  return error instanceof GaveWay || [LOCK_NOT_AVAILABLE, DEADLOCK].includes(sqlState(error) ?? '');
}

/** A table, column, type or operator that the statement was compiled for is not there. */
export function isSchemaMismatch(error: unknown): boolean {
  return ['42P01', '42703', '42883', '42704', '42804', '42846', '3F000'].includes(sqlState(error) ?? '');
}

const WHERE_TO_LOOK = 'Look at the computed fields, query objects and database views that the query reads.';
/** Too deep, too many columns and too many arguments. The rest of class 54 is about the size of a value or a row. */
const TOO_COMPLEX = ['54001', '54011', '54023'];
/** These limits are reported as internal errors. */
const TOO_BIG = /^(tuple is too big|invalid memory alloc request size)/;
const UNREADABLE_VALUE = ['22P02', '22003', '22007', '22008', '22009', '22021', '22023', '22P05'];

/**
 * Whether a bound value could not be parsed. A type may reject its input with any SQLSTATE, so this looks at the
 * error's context, which then names the parameter.
 */
function isUnreadableParameter(error: unknown): boolean {
  return /^[\p{L} ]+ \$\d+( = |$)/mu.test((error as { where?: string } | undefined)?.where ?? '');
}

export const SETTINGS_HINT = 'Give it a value in the option `sessionSettings`.';

/** The name of a setting that a policy, a view or a trigger read, and that our session lacks. */
export function unsetSetting(error: unknown): string | undefined {
  const { routine = '', message = '' } = (error ?? {}) as { routine?: string; message?: string };
  if (sqlState(error) !== '42704' || !/^(find_option|GetConfigOption)/.test(routine)) return undefined;
  return /[\w$]+(\.[\w$]+)+/.exec(message)?.[0] ?? message;
}

/** Whether a foreign table's server, file, user mapping or remote table is out of reach. */
export function isForeignFault(error: unknown): boolean {
  const { file = '', routine } = (error ?? {}) as { file?: string; routine?: string };
  const state = sqlState(error) ?? '';
  if (/^(connection|dblink)\.c$/.test(file)) return /^(08|28|2F|3D|3F|42|57P|XX)/.test(state);
  return state.startsWith('HV') || routine === 'GetUserMapping' || routine === 'BeginCopyFrom';
}

/** The problem, if a row that was written fails a policy's `WITH CHECK`. Its SQLSTATE is that of a missing grant. */
export function policyViolation(error: unknown): Problem | undefined {
  if (sqlState(error) !== INSUFFICIENT_PRIVILEGE || (error as { routine?: string }).routine !== 'ExecWithCheckOptions')
    return undefined;
  return new Problem(403, 'row_security', 'A row-level security policy of the database refuses these values.');
}

/**
 * Turns the database errors that a caller can cause or fix into problems. PostgreSQL's own message is left out, because
 * it may quote a row.
 */
export function explainFailure(error: unknown, { tags, timeoutMs, timedOut }: Execution): unknown {
  const state = sqlState(error) ?? '';
  if (isCollision(error)) return error instanceof GaveWay ? error : new GaveWay();
  if (state === QUERY_CANCELED && timedOut) return timedOut();
  if (state === QUERY_CANCELED) {
    return new Problem(422, 'statement_timeout', `The query ran past the limit of ${timeoutMs} ms a statement.`, {
      limit: 'statementMs',
      hint: 'Narrow the filter, or make it a segment.',
    });
  }
  if (isForeignFault(error)) {
    return new Problem(
      502,
      'foreign_table_unavailable',
      `A foreign table cannot be reached: ${(error as Error).message}.`,
      {
        hint: 'Check its server, its user mapping and the remote table.',
      },
    );
  }
  const setting = unsetSetting(error);
  if (setting !== undefined) {
    return new Problem(
      403,
      'setting_missing',
      `A policy, view or trigger reads the setting ${quote(setting)}, which Backroom's sessions lack.`,
      { hint: SETTINGS_HINT },
    );
  }
  const named = unsupportedCharacter(error) ?? policyViolation(error);
  if (named) return named;
  if (isUnconvertible(error) && !isUnreadableParameter(error)) return storedBytes(tags.resource);
  if (UNREADABLE_VALUE.includes(state) || isUnreadableParameter(error)) {
    return new Problem(400, 'invalid_value', 'A value in the request does not fit the type of its column.');
  }
  if (state.startsWith('22')) {
    return new Problem(422, 'expression_failed', `An expression failed on one of the rows, with SQLSTATE ${state}.`, {
      hint: WHERE_TO_LOOK,
    });
  }
  if (TOO_COMPLEX.includes(state)) {
    return new Problem(400, 'query_too_complex', 'The query is more than PostgreSQL takes in one statement.', {
      hint: 'Ask for fewer fields or conditions.',
    });
  }
  if (state.startsWith('54') || (state === 'XX000' && TOO_BIG.test((error as Error).message))) {
    return new Problem(422, 'database_limit', 'A row or a value that the query makes is too big for PostgreSQL.', {
      hint: 'Ask for fewer or smaller fields, or sort and group by smaller ones.',
    });
  }
  if (state === '55000') {
    return new Problem(409, 'not_populated', 'The query reads a materialised view that has never been refreshed.');
  }
  if (state === '0A000' && (error as { routine?: string }).routine === 'get_relation_info') {
    return new Problem(409, 'not_populated', 'The query reads an unlogged table, whose rows a standby does not have.');
  }
  if (state === READ_ONLY_TRANSACTION) {
    return new Problem(422, 'expression_failed', 'The query would change data, and reads are read-only.', {
      hint: WHERE_TO_LOOK,
    });
  }
  if (state === INSUFFICIENT_PRIVILEGE) {
    return new Problem(
      403,
      'database_permission',
      `Backroom's database role lacks a grant: ${(error as Error).message}.`,
    );
  }
  return error;
}

/** For the `catch` of a transaction. */
export function rethrowExplained(execution: Execution): (error: unknown) => never {
  return (error) => {
    throw explainFailure(error, execution);
  };
}

/**
 * Describes an error in a way that is safe to log. PostgreSQL's message is dropped where it may quote a value: for bad
 * data, a violated constraint or a RAISE.
 */
export function describeError(error: unknown): string {
  if (isSourceUnavailable(error) && error.cause) return `${error.message} ${describeError(error.cause)}`;
  const { message, code, table, constraint } = (error ?? {}) as Partial<
    Record<'message' | 'code' | 'table' | 'constraint', string>
  >;
  // A host with several addresses fails with an AggregateError, whose message is empty.
  if (!/^(22|23|P0)/.test(sqlState(error) ?? '')) return message || code || String(error);
  return [`SQLSTATE ${code}`, table && `on ${table}`, constraint && `(${constraint})`].filter(Boolean).join(' ');
}

const NETWORK = /^E(CONN(REFUSED|RESET|ABORTED)|PIPE|TIMEDOUT|(HOST|NET)UNREACH|NOTFOUND|AI_AGAIN)$/;
/** Connection exceptions, refused sign-ins, shutdowns, a missing database and too many connections. */
const SQLSTATE = /^(0800\d|28...|57P0\d|3D000|53300)$/;
/** The driver's connection errors that have no code, and can be recognised only by their message. */
const DRIVER =
  /^(Connection terminated|timeout exceeded when trying to connect|Client .* is not queryable|Cannot use a pool after)/;

interface DriverError extends Error {
  readonly code?: string;
  readonly severity?: string;
  readonly syscall?: string;
}

/** Whether the fault is in reaching a database, not in what was asked of it. */
export function isUnavailable(error: unknown): boolean {
  if (isSourceUnavailable(error)) return true;
  const { code = '', message = '', severity, syscall } = (error ?? {}) as Partial<DriverError>;
  return (
    severity === 'FATAL' || syscall === 'connect' || NETWORK.test(code) || SQLSTATE.test(code) || DRIVER.test(message)
  );
}

/** Where an error was thrown, without the message that a stack begins with. */
export function framesOf(error: unknown): string | undefined {
  return (error as Error | undefined)?.stack?.match(/^ +at .*$/gm)?.join('\n');
}
