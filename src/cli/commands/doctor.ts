import type { Command } from 'commander';
import type { Diagnosis } from '../doctor/diagnose.js';
import { addDatabaseOptions, type DatabaseFlags } from '../runtime/database-options.js';
import { withDatabase } from '../runtime/with-database.js';

interface DoctorFlags extends DatabaseFlags {
  readonly json?: boolean;
}

function print({ status, database, check, message, statements = [] }: Diagnosis, nameWidth: number): void {
  const start = status.padEnd(8) + (database?.padEnd(nameWidth + 2) ?? '') + check.padEnd(12);
  console.log([start + message, ...statements.map((statement) => ' '.repeat(start.length) + statement)].join('\n'));
}

async function doctor(flags: DoctorFlags): Promise<void> {
  const findings = await withDatabase(flags, async (databases, options) => {
    const { examineDatabases } = await import('../doctor/diagnose.js');
    return examineDatabases(databases, options);
  });
  const nameWidth = Math.max(...findings.map(({ database = '' }) => database.length));
  if (flags.json) console.log(JSON.stringify(findings, null, 2));
  else for (const finding of findings) print(finding, nameWidth);
  if (findings.some(({ status }) => status === 'failure')) process.exitCode = 1;
}

export function addDoctorCommand(program: Command): void {
  addDatabaseOptions(
    program.command('doctor').description('check connections, grants, triggers, replication and backlog'),
  )
    .option('--json', 'print the findings as JSON')
    .action(doctor);
}
