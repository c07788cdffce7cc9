import { type Command, InvalidArgumentError } from 'commander';
import { DateTime } from 'luxon';
import type { ArchiveFlags, AuditFlags, VerifyFlags } from '../audit/flags.js';
import { addDatabaseOptions } from '../runtime/database-options.js';

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function parseTime(text: string): Date {
  const time = DateTime.fromISO(text, { zone: 'UTC' });
  // Luxon would read a bare time of day as one of today.
  if (time.isValid && /^\d{4}-\d\d-\d\d/.test(text)) return time.toJSDate();
  throw new InvalidArgumentError('Expected a date or time like 2025-01-31 or 2025-01-31T12:00:00Z.');
}

export function addAuditCommand(program: Command): void {
  const audit = program.command('audit').description('verify and archive the audit log');
  const command = (name: string, description: string): Command =>
    addDatabaseOptions(audit.command(name).description(description)).option(
      '--secret-file <file>',
      'the file that holds the secret (env: BACKROOM_SECRET, BACKROOM_SECRET_FILE)',
    );

  command('verify', 'name the first event that was altered, removed or inserted')
    .option('--checkpoint <line or file>', 'a checkpoint that the log must still hold; can be repeated', collect)
    .option('--archive <file>', 'verify an archive too, or alone if no database is named; can be repeated', collect)
    .action(async (flags: VerifyFlags) => (await import('../audit/verify.js')).verify(flags));

  command('checkpoint', 'print a line to keep elsewhere, which exposes a log that was cut short').action(
    async (flags: AuditFlags) => (await import('../audit/maintain.js')).checkpoint(flags),
  );

  command('archive', 'move old events to a file')
    .requiredOption('--before <time>', 'move the events sealed before this date or time (default zone UTC)', parseTime)
    .option('--to <file>', 'a new file, compressed if it ends in .gz (default: audit-<time>.jsonl.gz)')
    .action(async (flags: ArchiveFlags) => (await import('../audit/maintain.js')).archive(flags));

  command('reset', 'move the whole log to a file, and begin a new one under the present secret')
    .requiredOption('--to <file>', 'a new file, compressed if it ends in .gz')
    .action(async (flags: AuditFlags & { to: string }) => (await import('../audit/maintain.js')).reset(flags));
}
