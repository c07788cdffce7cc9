import type { Command } from 'commander';
import { addDatabaseOptions, type DatabaseFlags } from '../runtime/database-options.js';
import { withDatabase } from '../runtime/with-database.js';

interface DoctorFlags extends DatabaseFlags {
  readonly json?: boolean;
}

async function doctor(flags: DoctorFlags): Promise<void> {
  const findings = await withDatabase(flags, async ({ home, sources: { main: source } }, options) => {
    const { examineDatabase } = await import('../maintenance/diagnose.js');
    return examineDatabase({
      ...options,
      home,
      source,
      replica: source.reads.replica,
      writable: options.writable ?? false,
    });
  });
  if (flags.json) console.log(JSON.stringify(findings, null, 2));
  else
    for (const { status, check, message } of findings) console.log(`${status.padEnd(8)}${check.padEnd(12)}${message}`);
  if (findings.some(({ status }) => status === 'failure')) process.exitCode = 1;
}

export function addDoctorCommand(program: Command): void {
  addDatabaseOptions(program.command('doctor').description('check the connection, grants, triggers and backlog'))
    .option('--json', 'print the findings as JSON')
    .action(doctor);
}
