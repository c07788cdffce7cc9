import { constants } from 'node:os';
import { Home } from '../../db/home.js';
import type { BackroomOptions } from '../../modules/options.js';
import { DatabaseSettings } from '../../modules/platform/database/database-settings.js';
import type { Databases } from '../../modules/platform/database/databases.js';
import type { DataSource } from 'typeorm';
import { type EmbeddedHome, openHomeFolder } from '../embedded/home-folder.js';
import { type CommandOptions, type DatabaseFlags, onEmbeddedHome, resolveOptions } from './database-options.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Opens an embedded home for the length of `work`. */
export async function withHomeFolder<T>(
  folder: string,
  create: boolean,
  work: (home: EmbeddedHome) => Promise<T>,
): Promise<T> {
  // A process that dies of a signal runs no exit handler, and would leave the server behind.
  const exit = (signal: (typeof SIGNALS)[number]): never => process.exit(128 + constants.signals[signal]);
  for (const signal of SIGNALS) process.on(signal, exit);
  try {
    const home = await openHomeFolder(folder, { create });
    return await work(home).finally(() => home.close());
  } finally {
    for (const signal of SIGNALS) process.off(signal, exit);
  }
}

/** Gives `work` the options with the embedded home, if one is named, running and in their `homeUrl`. */
export function withOpenHome<T>(
  { homeDir, ...options }: CommandOptions,
  create: boolean,
  work: (options: BackroomOptions) => Promise<T>,
): Promise<T> {
  if (homeDir === undefined) return work(options);
  return withHomeFolder(homeDir, create, (home) => work(onEmbeddedHome(options, home)));
}

/** Gives a command its options. The embedded home, if one is named, runs meanwhile, and is made if need be. */
export async function withOptions<T>(flags: DatabaseFlags, work: (options: BackroomOptions) => Promise<T>): Promise<T> {
  return withOpenHome(await resolveOptions(flags), true, work);
}

/** Connects to the home and the sources for the length of a command, without migrating anything or starting any job. */
export function withDatabase<T>(
  flags: DatabaseFlags,
  work: (databases: Databases, options: BackroomOptions) => Promise<T>,
): Promise<T> {
  return withOptions(flags, async (options) => {
    // Loaded late, so that help and mistakes are answered at once.
    const { connect } = await import('../../modules/platform/database/open-data-source.js');
    const { Databases, homeConnection } = await import('../../modules/platform/database/databases.js');
    const settings = new DatabaseSettings(options);
    const databases = new Databases(await connect(homeConnection(settings)), settings);
    return work(databases, options).finally(() => databases.close());
  });
}

export async function connectHome(options: BackroomOptions, poolSize?: number): Promise<DataSource> {
  const { connect } = await import('../../modules/platform/database/open-data-source.js');
  const { homeConnection } = await import('../../modules/platform/database/databases.js');
  const dataSource = typeof options.dataSource === 'object' ? options.dataSource : undefined;
  return connect({ ...homeConnection({ ...options, dataSource }), poolSize });
}

/** Like `withDatabase`, for a command that needs only the home. With a home apart, no source need be named. */
export async function withHome<T>(
  flags: DatabaseFlags,
  work: (home: Home, options: BackroomOptions, own: DataSource) => Promise<T>,
): Promise<T> {
  return withOpenHome(await resolveOptions(flags, 'home'), false, async (options) => {
    const { poolOf } = await import('../../modules/platform/database/open-data-source.js');
    const own = await connectHome(options);
    return work(new Home(poolOf(own)), options, own).finally(() => own.destroy());
  });
}
