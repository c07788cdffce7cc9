import pg from 'pg';
import type { PoolOptions } from '../../../db/local-settings.js';
import { surviveLostConnections } from './lost-connections.js';
import { type ConnectionOptions, ormConfig } from './ormconfig.js';

/** A pool for a source apart, set up as the home's is. It connects on first use. */
export function openPool(connection: ConnectionOptions, name: string): pg.Pool {
  const config = ormConfig(connection);
  const options: PoolOptions = {
    apart: true,
    connectionString: config.url,
    host: config.host,
    port: config.port,
    user: config.username,
    password: config.password,
    database: config.database,
    ssl: config.ssl as pg.PoolConfig['ssl'],
    application_name: config.applicationName,
    max: config.poolSize,
    connectionTimeoutMillis: config.connectTimeoutMS,
    ...(config.extra as pg.PoolConfig),
  };
  return surviveLostConnections(new pg.Pool(options), name);
}
