import { Logger } from '@nestjs/common';
import { describeError } from '../../../db/errors.js';

const EVERY_MS = 5000;

const logger = new Logger('Backroom');
let quietUntil = 0;
let unlogged = 0;

/**
 * Logs at most one line every few seconds. In an outage every request and job fails in the same way, and a line for
 * each would bury the cause.
 */
export function logOutage(who: string, error: unknown): void {
  if (performance.now() < quietUntil) {
    unlogged++;
    return;
  }
  const others = unlogged > 0 ? ` (nor could ${unlogged} others since the last such line)` : '';
  logger.warn(`${who} could not reach the database${others}: ${describeError(error)}`);
  quietUntil = performance.now() + EVERY_MS;
  unlogged = 0;
}

/** For tests, which share a process: the next outage is logged, however recent the last. */
export function forgetOutages(): void {
  quietUntil = 0;
  unlogged = 0;
}
