import { type Command, Option } from 'commander';
import type { ConfigFlags } from '../config/installation.js';
import { addDatabaseOptions } from '../runtime/database-options.js';
import { reportFailure } from '../runtime/failure.js';

/** As diff(1) has it, since 1 means that there are differences. */
const TROUBLE = 2;
const FILE = 'the YAML file, or - for standard input';

// Loaded late, so that help and mistakes are answered at once.
const run = (): Promise<typeof import('../config/run-config.js')> => import('../config/run-config.js');

export function addConfigCommand(program: Command): void {
  const config = program.command('config').description('move layouts, roles, segments and more between installations');
  const command = (name: string, description: string): Command =>
    addDatabaseOptions(config.command(name).description(description)).addOption(
      new Option('--url <url>', 'ask a running Backroom instead, with the API token in BACKROOM_TOKEN').conflicts([
        'databaseUrl',
        'homeUrl',
        'homeDir',
        'publication',
        'config',
      ]),
    );

  command('export', 'print the stored configuration as YAML').action(async (flags: ConfigFlags) =>
    (await run()).exportConfig(flags),
  );

  command('diff', 'show how a file differs from the installation; exit with 1 if it does, and 2 on a fault')
    .argument('<file>', FILE)
    .option('--prune', 'also check that the entries which the file lacks could be deleted')
    .exitOverride(({ exitCode }) => process.exit(exitCode && TROUBLE))
    .action(async (file: string, flags: ConfigFlags) => {
      try {
        await (await run()).diffConfig(file, flags);
      } catch (error) {
        reportFailure(error);
        process.exitCode = TROUBLE;
      }
    });

  command('apply', 'check a file, then make all of its changes or none')
    .argument('<file>', FILE)
    .option('--prune', 'delete the entries that the file lacks')
    .option('--force', 'go ahead though entries outside the file would break')
    .action(async (file: string, flags: ConfigFlags) => (await run()).applyConfig(file, flags));

  config
    .command('schema')
    .description("print the file's JSON Schema")
    .action(async () => (await run()).printSchema());
}
