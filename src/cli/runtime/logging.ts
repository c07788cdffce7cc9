import type { LoggerService } from '@nestjs/common';
import { pino, stdTimeFunctions, type Level } from 'pino';

/** Nest's log as one JSON object a line, on standard output. */
export function jsonLogger(): LoggerService {
  const logger = pino({
    base: null,
    timestamp: stdTimeFunctions.isoTime,
    messageKey: 'message',
    formatters: { level: (label) => ({ level: label }) },
  });
  const at =
    (name: Level) =>
    (entry: unknown, ...rest: unknown[]): void => {
      // Nest passes its logger's name last and, for an error, the stack before that.
      const stack = rest.length > 1 ? rest[0] : undefined;
      const fields =
        typeof entry === 'object' && !(entry instanceof Error)
          ? entry
          : { message: entry instanceof Error ? entry.toString() : entry };
      const request = /^Request ([\da-f-]{36}) /.exec(typeof entry === 'string' ? entry : '')?.[1];
      logger[name]({ request_id: request, ...fields, stack });
    };
  return {
    log: at('info'),
    warn: at('warn'),
    error: at('error'),
    fatal: at('fatal'),
    debug: at('debug'),
    verbose: at('trace'),
  };
}
