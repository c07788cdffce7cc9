import { Logger } from '@nestjs/common';
import { MAIN } from '../../../catalog/sources.js';
import { describeError, isSourceUnavailable, sqlState } from '../../../db/errors.js';
import { quote } from '../../../query/problem.js';
import { tlsAdvice } from '../../platform/database/own-client.js';
import { StartupError } from '../../platform/settings/startup-error.js';
import type { Reading, SchemaReader } from './schema-reader.js';
import { waitAtMost } from './shared-check.js';

/** How long the start waits for a source whose schema is known from before, and for one whose schema is not. */
const KNOWN_MS = 3000;
const UNKNOWN_MS = 20_000;

/** A wrong user, password, database or certificate, as against a server that is out of reach for now. */
function isMisconfigured(cause: unknown): boolean {
  return /^(28|3D|42)/.test(sqlState(cause) ?? '') || tlsAdvice(cause) !== '';
}

/**
 * Reads a source at the start. One that does not answer is stood in for by its last schema, or by none, so that the
 * others can be served. The main source has to answer, unless it has done so before at the same address and is merely
 * out of reach.
 */
export async function firstReading(reader: SchemaReader): Promise<Reading> {
  const { lastSchemas, source } = reader;
  const { name, apart, address } = source.traits;
  if (!apart) return reader.read();
  const last = await lastSchemas?.of(source.traits);
  const mayWait = lastSchemas !== undefined && (name !== MAIN || last?.address === address);
  try {
    const waitMs = last ? KNOWN_MS : UNKNOWN_MS;
    const reading = await (mayWait ? waitAtMost(waitMs, reader.read()) : reader.read());
    if (!reading) throw new Error(`It has not answered for ${waitMs / 1000} seconds`);
    return reading;
  } catch (error) {
    if (error instanceof StartupError) throw error;
    const cause = isSourceUnavailable(error) ? error.cause : error;
    const subject = `the source ${quote(name)}, PostgreSQL at ${address}`;
    const failure = `Cannot connect to ${subject}: ${describeError(cause)}${tlsAdvice(cause)}`.replace(/\.?$/, '.');
    if (!mayWait || (name === MAIN && isMisconfigured(cause))) throw new StartupError(failure, { cause });
    const outcome = last ? 'Its resources are listed as they were last seen' : 'Its resources are left out';
    new Logger('Backroom').warn(`${failure} ${outcome} until it answers.`);
    return reader.recall(last?.description);
  }
}
