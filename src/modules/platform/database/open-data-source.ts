import type pg from 'pg';
import { DataSource } from 'typeorm';
import { describeError } from '../../../db/errors.js';
import { Home } from '../../../db/home.js';
import { setLocally, type SessionSettings } from '../../../db/local-settings.js';
import { StartupError } from '../settings/startup-error.js';
import type { DatabaseOptions } from './database-settings.js';
import { surviveLostConnections } from './lost-connections.js';
import { migrate } from './migrate.js';
import { type ConnectionOptions, ormConfig } from './ormconfig.js';
import { tlsAdvice } from './own-client.js';
import { checkPublications } from './publications.js';

export function poolOf(dataSource: DataSource): pg.Pool {
  return (dataSource.driver as unknown as { master: pg.Pool }).master;
}

/** Names the server without its password. */
function describeServer({ options }: DataSource): string {
  const { url, host, port } = options as { url?: string; host?: string; port?: number };
  const address = url ? /^[^/]*\/\/(?:.*@)?([^?]*)/.exec(url)?.[1] : `${host ?? 'localhost'}:${port ?? 5432}`;
  return `PostgreSQL at ${address}`;
}

export async function connect(connection: ConnectionOptions): Promise<DataSource> {
  const config = ormConfig(connection);
  let dataSource: DataSource;
  try {
    dataSource = new DataSource(config);
  } catch {
    throw new StartupError('The database URL cannot be read. Percent-encode any special character in its password.');
  }
  try {
    await dataSource.initialize();
  } catch (cause) {
    throw new StartupError(
      `Cannot connect to ${describeServer(dataSource)}: ${describeError(cause)}${tlsAdvice(cause)}`,
      { cause },
    );
  }
  surviveLostConnections(poolOf(dataSource));
  return dataSource;
}

async function checkSessionSettings(dataSource: DataSource, settings: SessionSettings = {}): Promise<void> {
  if (Object.keys(settings).length === 0) return;
  try {
    await dataSource.query(`SELECT ${setLocally(settings).join(', ')}`);
  } catch (cause) {
    throw new StartupError(`PostgreSQL refuses the option sessionSettings: ${(cause as Error).message}`, { cause });
  }
}

/** Connects Backroom's own pool, and brings its tables up to date. */
export async function openDataSource(
  connection: ConnectionOptions & Pick<DatabaseOptions, 'acceptPublications'>,
): Promise<DataSource> {
  const dataSource = await connect(connection);
  try {
    await checkSessionSettings(dataSource, connection.sessionSettings);
    await checkPublications(new Home(poolOf(dataSource)), connection.acceptPublications);
    await migrate(dataSource);
    return dataSource;
  } catch (error) {
    await dataSource.destroy();
    throw error;
  }
}
