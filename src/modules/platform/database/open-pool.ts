import { Logger } from '@nestjs/common';
import pg from 'pg';
import type { PoolOptions } from '../../../db/local-settings.js';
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
  const pool = new pg.Pool(options);
  pool.on('error', (error) => new Logger('Backroom').warn(`An idle connection to ${name} was lost: ${error.message}`));
  // A connection that breaks while in use fails its next statement, which is enough. It also emits an error event,
  // which would end the process if nothing listened.
  pool.on('connect', (client) => client.on('error', () => undefined));
  return pool;
}
