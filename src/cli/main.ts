#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addAuditCommand } from './commands/audit.js';
import { addCheckCommand } from './commands/check.js';
import { addConfigCommand } from './commands/config.js';
import { addDemoCommand } from './commands/demo.js';
import { addDoctorCommand } from './commands/doctor.js';
import { addMoveHomeCommand } from './commands/move-home.js';
import { addResetPasswordCommand } from './commands/reset-password.js';
import { addServeCommand } from './commands/serve.js';
import { addUninstallCommand } from './commands/uninstall.js';
import { redact, reportFailure } from './runtime/failure.js';

const { version, description } = createRequire(import.meta.url)('../../package.json') as {
  version: string;
  description: string;
};

const program = new Command('backroom')
  .description(description)
  .version(version)
  .configureOutput({ outputError: (text, write) => write(redact(text)) });

for (const addCommand of [
  addDemoCommand,
  addServeCommand,
  addAuditCommand,
  addCheckCommand,
  addConfigCommand,
  addDoctorCommand,
  addMoveHomeCommand,
  addResetPasswordCommand,
  addUninstallCommand,
])
  addCommand(program);

program.parseAsync().catch(reportFailure);
