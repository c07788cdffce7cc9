import { Logger } from '@nestjs/common';
import { secretPathsOf } from '../../../catalog/conventions.js';
import type { Resource } from '../../../catalog/model.js';
import {
  describeError,
  INSUFFICIENT_PRIVILEGE,
  isCollision,
  isForeignFault,
  isUnavailable,
  sqlState,
  unsetSetting,
} from '../../../db/errors.js';
import { ADMIN_ROLE } from '../roles/role.js';
import type { Fault } from './values/fault.js';
import type { WriteContext } from './write-context.js';

interface ServerError extends Error {
  /** Where the mistake is in our own statement, if it is there. */
  readonly position?: string;
  /** The functions that were running, innermost first. */
  readonly where?: string;
  /** The file of the server's source that reported it. */
  readonly file?: string;
}

/** The state of the transaction or of the server, which would fail any other row too. */
const NOT_THE_WRITE = /^(25006|25P02|3B|40|53|57|58)/;
const logger = new Logger('Backroom');

/**
 * Whether the database could not carry a write out, as when a trigger's body fails or a rule replaces the statement. A
 * trigger can fail with any SQLSTATE, so this lists what is left out: the errors that have an answer of their own, and
 * a mistake in our statement, after which the gate reloads the schema.
 */
export function isWriteFailure(error: unknown): boolean {
  const state = sqlState(error);
  if (state === undefined || state === INSUFFICIENT_PRIVILEGE || NOT_THE_WRITE.test(state)) return false;
  if (isCollision(error) || isUnavailable(error) || isForeignFault(error) || unsetSetting(error)) return false;
  return (error as ServerError).position === undefined;
}

/** The languages' names are the same whatever language the server's messages are in. */
export function isInFunction(error: unknown): boolean {
  return /\bPL\/\w|\bSQL\b/.test((error as ServerError).where ?? '');
}

function causeOf(error: ServerError): string {
  if (isInFunction(error)) return 'A trigger or a function of the database failed';
  if (error.file === 'rewriteHandler.c' && /^(0A000|42P17)$/.test(sqlState(error) ?? ''))
    return 'A rule or a policy on the table rewrites the change in a way that Backroom cannot follow';
  return 'The database could not make the change';
}

/** PostgreSQL's message may quote the row or name a hidden table. A secret is hidden from administrators too. */
export function seesMessages({ visit }: WriteContext, { secrets = [], fields }: Resource): boolean {
  return visit.request.caller.role === ADMIN_ROLE && secrets.length === 0 && ![...fields.values()].some(secretPathsOf);
}

export function writeFailure(write: WriteContext, resource: Resource, thrown: unknown): Fault {
  const { request } = write.visit;
  const error = thrown as ServerError;
  const cause = `${causeOf(error)}, with SQLSTATE ${sqlState(error)}`;
  const inFunction = /^PL\/pgSQL function [^(\n]+/m.exec(error.where ?? '')?.[0];
  const place = inFunction ? ` (${inFunction})` : '';
  logger.error(`Request ${request.requestId}: ${cause}: ${describeError(error)}${place}`);
  const detail = seesMessages(write, resource)
    ? `${cause}: ${error.message}${place}.`
    : `${cause}. The server's log has more, under request ${request.requestId}.`;
  return { status: 422, code: 'write_failed', detail };
}
