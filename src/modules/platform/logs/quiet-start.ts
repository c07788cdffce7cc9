import { Logger } from '@nestjs/common';

const CHATTER = /^(NestFactory|InstanceLoader|RoutesResolver|RouterExplorer|NestApplication)$/;
const prototype: { log: (this: object, message: unknown, ...parts: unknown[]) => void } = Logger.prototype;
let starting = 0;
let log = prototype.log;

/**
 * Runs `start` without Nest's line for each module and route. Nest's own `logger` option would not do: it replaces
 * the logger of every application in the process.
 */
export async function quietly<T>(start: () => Promise<T>): Promise<T> {
  if (starting++ === 0) {
    log = prototype.log;
    prototype.log = function (...parts): void {
      if (!CHATTER.test((this as { context?: string }).context ?? '')) log.apply(this, parts);
    };
  }
  try {
    return await start();
  } finally {
    if (--starting === 0) prototype.log = log;
  }
}
