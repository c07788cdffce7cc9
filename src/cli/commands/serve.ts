import type { Server } from 'node:http';
import type { Command } from 'commander';
import { underEnvironment } from '../../modules/features/forest/backend/forest-options.js';
import type { BackroomOptions } from '../../modules/options.js';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { type EmbeddedHome, openHomeFolder } from '../embedded/home-folder.js';
import { addAddressOptions, listen, type ListenAddress, probePort, urlOf } from '../runtime/address.js';
import { addDatabaseOptions, type DatabaseFlags, onEmbeddedHome, resolveOptions } from '../runtime/database-options.js';
import { type Lifetime, runUntilStopped } from '../runtime/lifetime.js';
import { loadForest } from '../runtime/load-forest.js';

/** Long enough for a last checkpoint. */
const HOME_WAIT_MS = 60_000;
const HOME_WATCH_MS = 5000;

async function holdHome(folder: string, lifetime: Lifetime): Promise<EmbeddedHome> {
  const home = await lifetime.hold(
    () => openHomeFolder(folder, { create: true }),
    (opened) => opened.close(),
    HOME_WAIT_MS,
  );
  setInterval(() => {
    if (lifetime.signal.aborted || home.isRunning()) return;
    lifetime.fail(new StartupError(`The embedded PostgreSQL stopped by itself. Its log is ${home.logFile}.`));
  }, HOME_WATCH_MS).unref();
  return home;
}

async function serve(flags: DatabaseFlags & ListenAddress, lifetime: Lifetime): Promise<void> {
  const { homeDir, ...given } = await resolveOptions(flags);
  let options: BackroomOptions = { ...given, forest: underEnvironment(given.forest) };
  if (options.path && options.path !== '/') {
    console.error('warning: The option "path" applies inside a Nest application. This server answers at /.');
  }
  await probePort(flags);
  if (homeDir !== undefined) options = onEmbeddedHome(options, await holdHome(homeDir, lifetime));
  // Loaded late, so that help and mistakes are answered at once.
  const { createServer } = await import('../../modules/server.js');
  const { Logger } = await import('@nestjs/common');
  const { jsonLogger } = await import('../runtime/logging.js');
  const forest = await loadForest(options.forest);
  Logger.overrideLogger(jsonLogger());
  const server = await lifetime.hold(
    () => createServer(options),
    (opened) => opened.close(),
  );
  lifetime.signal.throwIfAborted();
  forest?.mountForest(server);
  const bound = await listen(server.app.getHttpServer() as Server, flags);
  console.log(`Backroom is ready at ${urlOf(bound)} (${options.writable ? 'writable' : 'read-only'})`);
}

export function addServeCommand(program: Command): void {
  const command = program.command('serve').description('serve an existing PostgreSQL database');
  addAddressOptions(addDatabaseOptions(command))
    .option('--writable', 'allow changes to business data (env: BACKROOM_WRITABLE)')
    .option('--no-writable', 'stay read-only, whatever the environment and the configuration say')
    .action((flags: DatabaseFlags & ListenAddress) => runUntilStopped((lifetime) => serve(flags, lifetime)));
}
