import path from 'node:path';
import type { Command } from 'commander';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { homeFolderIn } from '../embedded/home-folder.js';
import { addDatabaseOptions, checkUrl, type DatabaseFlags, resolveOptions } from '../runtime/database-options.js';
import { withHomeFolder, withOpenHome } from '../runtime/with-database.js';

interface MoveFlags extends DatabaseFlags {
  readonly to?: string;
  readonly toDir?: string;
  readonly clear?: boolean;
}

const withoutCredentials = (url: string): string => url.replace(/^[^/]*\/\/(?:.*@)?([^?]*).*/s, '$1');

async function move({ to, toDir, clear = false, ...flags }: MoveFlags): Promise<void> {
  checkUrl('--to', to);
  if (!to === !toDir) throw new StartupError('Name the new home with either --to <url> or --to-dir <folder>.');
  const given = await resolveOptions(flags, 'home');
  const namesSecret = (given.secret ?? given.secretFile) !== undefined;
  await withOpenHome(given, false, async (options) => {
    // Loaded late, so that help and mistakes are answered at once.
    const { runMove } = await import('../move/run-move.js');
    if (toDir) {
      await withHomeFolder(toDir, true, ({ url, secretFile }) => {
        const place = path.dirname(homeFolderIn(toDir));
        return runMove(options, { url, place, secretFile: namesSecret ? undefined : secretFile }, clear);
      });
      console.log('Start Backroom with --home-dir from now on.');
    } else if (to) {
      await runMove(options, { url: to, place: withoutCredentials(to) }, clear);
      const secret = given.homeDir && !namesSecret ? `, and BACKROOM_SECRET_FILE=${options.secretFile}` : '';
      console.log(`Start Backroom with --home-url from now on${secret}.`);
    }
  });
}

export function addMoveHomeCommand(program: Command): void {
  addDatabaseOptions(program.command('move-home').description("move Backroom's own tables to another database"))
    .option('--to <url>', 'the new home: a database where Backroom has never run')
    .option('--to-dir <folder>', 'the new home: a folder, for an embedded PostgreSQL')
    .option('--clear', 'then drop the schema backroom from the old home')
    .action(move);
}
