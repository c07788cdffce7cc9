import { Logger } from '@nestjs/common';

/** Collects what is logged through Nest in this test file, instead of printing it. */
export function recordLog() {
  const lines: string[] = [];
  const record = (level) => (message) => void lines.push(`${level} ${message}`);
  const logger = { lines, log: record('log'), warn: record('warn'), error: record('error') };
  Logger.overrideLogger(logger);
  return logger;
}
