import type { Command } from 'commander';
import { addDatabaseOptions, type DatabaseFlags, resolveOptions } from '../runtime/database-options.js';
import { withDatabase } from '../runtime/with-database.js';

interface UninstallFlags extends DatabaseFlags {
  readonly dropSchema?: boolean;
}

async function uninstall(flags: UninstallFlags): Promise<void> {
  const { dropSchema, removeTriggers } = await import('../maintenance/remove.js');
  await withDatabase(await resolveOptions(flags), async (home, source) => {
    const { tables, segments } = await removeTriggers(home, source);
    console.log(
      tables.length > 0 ? `Removed the triggers on ${tables.join(', ')}.` : 'There were no triggers to remove.',
    );
    if (flags.dropSchema) {
      await dropSchema(home);
      console.log('Dropped the schema backroom.');
      return;
    }
    if (segments.length > 0) console.log(`These segments were live, and are now scheduled: ${segments.join(', ')}.`);
    console.log('The schema backroom is kept. To drop it too, add --drop-schema.');
  });
}

export function addUninstallCommand(program: Command): void {
  addDatabaseOptions(program.command('uninstall').description("remove Backroom's triggers from a database"))
    .option('--drop-schema', 'also drop the schema backroom: its users, views, segments and audit log')
    .action(uninstall);
}
