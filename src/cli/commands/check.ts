import { type Command, InvalidArgumentError } from 'commander';
import {
  type CheckOptions,
  DEFAULT_BUDGET_MS,
  reportInWords,
} from '../../modules/features/insights/check/check-report.js';
import type { BackroomOptions } from '../../modules/options.js';
import { addDatabaseOptions, type DatabaseFlags } from '../runtime/database-options.js';
import { withOptions } from '../runtime/with-database.js';

interface CheckFlags extends DatabaseFlags, CheckOptions {
  readonly json?: boolean;
}

function milliseconds(text: string): number {
  if (!/^\d{1,9}(\.\d+)?$/.test(text)) throw new InvalidArgumentError('Expected milliseconds, such as 500.');
  return Number(text);
}

async function check(flags: CheckFlags, options: BackroomOptions): Promise<void> {
  // Loaded late, so that help and mistakes are answered at once.
  const { checkQueries } = await import('../../modules/check-queries.js');
  const { Logger } = await import('@nestjs/common');
  // Nest logs to standard output, which is the report's.
  Logger.overrideLogger({ log: () => undefined, warn: console.error, error: console.error });
  const report = await checkQueries(options, flags);
  console.log(flags.json ? JSON.stringify(report, null, 2) : reportInWords(report));
  if (!report.ok) process.exitCode = 1;
}

export function addCheckCommand(program: Command): void {
  addDatabaseOptions(
    program.command('check').description('explain every view and segment, and fail if one is slow or broken'),
  )
    .option('--budget-ms <ms>', 'the most that a first page or a count may take', milliseconds, DEFAULT_BUDGET_MS)
    .option('--build-budget-ms <ms>', "also run each segment's build statement, and allow it this long", milliseconds)
    .option('--json', 'print the report as JSON')
    .action((flags: CheckFlags) => withOptions(flags, (options) => check(flags, options)));
}
