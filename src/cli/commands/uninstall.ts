import type { Command } from 'commander';
import { Source } from '../../db/source.js';
import { addDatabaseOptions, type DatabaseFlags } from '../runtime/database-options.js';
import { withHome } from '../runtime/with-database.js';

interface UninstallFlags extends DatabaseFlags {
  readonly dropSchema?: boolean;
}

async function uninstall(flags: UninstallFlags): Promise<void> {
  const { dropSchema, removeTriggers } = await import('../maintenance/remove.js');
  const { poolOf } = await import('../../modules/platform/database/open-data-source.js');
  await withHome(flags, async (home, { homeUrl, databaseUrl }, own) => {
    const apart = homeUrl !== undefined && homeUrl !== databaseUrl;
    const { tables, segments } = apart
      ? { tables: [], segments: [] }
      : await removeTriggers(home, new Source(poolOf(own)));
    if (apart) console.log('The home is apart, so Backroom has made nothing in any source.');
    else if (tables.length > 0) console.log(`Removed the triggers on ${tables.join(', ')}.`);
    else console.log('There were no triggers to remove.');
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
