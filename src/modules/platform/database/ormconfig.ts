import pg from 'pg';
import type { DataSource, DataSourceOptions } from 'typeorm';
import { SCHEMA } from '../../../db/home.js';
import type { SessionSettings } from '../../../db/local-settings.js';
import { APPLICATION_NAME } from '../../../db/lock-monitor.js';
import { MIGRATIONS } from '../migrations/index.js';
import { StartupError } from '../settings/startup-error.js';
import { OwnClient } from './own-client.js';
import { Token } from './token.entity.js';
import { User } from './user.entity.js';

const ENTITIES = [User, Token];

type PostgresOptions = Extract<DataSourceOptions, { type: 'postgres' }>;

export interface ConnectionOptions {
  readonly databaseUrl?: string;
  readonly dataSource?: DataSource;
  readonly poolSize?: number;
  readonly sessionSettings?: SessionSettings;
}

/** Also how long a request waits for a free connection. */
const CONNECT_TIMEOUT_MS = 5000;
const IDLE_TIMEOUT_MS = 5 * 60_000;
/** Driver options with which an application tunes its own pool, and which must not govern ours. */
const POOL_TUNING = /^(max|min|application_name|connectionTimeoutMillis|binary|pipeline|\w+_timeout)$/;

/**
 * Copies only the address and credentials of the application's data source. Its other options, above all `synchronize`
 * and `dropSchema`, must not apply to ours.
 */
function credentialsOf({ options }: DataSource): Partial<PostgresOptions> {
  if (options.type !== 'postgres') {
    throw new StartupError(`Backroom needs a PostgreSQL data source, and this one is of type ${options.type}.`);
  }
  const { url, host, port, username, password, database, ssl } = options.replication?.master ?? options;
  const extra = Object.entries((options.extra ?? {}) as object).filter(([name]) => !POOL_TUNING.test(name));
  return { url, host, port, username, password, database, ssl, extra: Object.fromEntries(extra) };
}

/** The options of Backroom's own data source. */
export function ormConfig({ databaseUrl, dataSource, poolSize, sessionSettings }: ConnectionOptions): PostgresOptions {
  if (process.env.NODE_PG_FORCE_NATIVE) {
    throw new StartupError(
      'Backroom needs the JavaScript driver of `pg` for its own connections. Unset NODE_PG_FORCE_NATIVE.',
    );
  }
  const credentials = dataSource && !databaseUrl ? credentialsOf(dataSource) : { url: databaseUrl };
  const extra = (credentials.extra ?? {}) as { onConnect?: (client: pg.ClientBase) => unknown };
  const onConnect = async (client: pg.ClientBase): Promise<void> => {
    await extra.onConnect?.(client);
    // The driver parses only ISO dates. The name tells our sessions from the application's, whatever the URL says. A
    // pooler tracks these settings for each client, so they do not leak to other clients.
    // It does not track the isolation level, so that is set only if the connection reaches the server itself.
    const { processID } = client as unknown as { processID: number };
    await client.query(
      `SET DateStyle = ISO; SET standard_conforming_strings = on; SET application_name = ${APPLICATION_NAME};
      SELECT set_config('default_transaction_isolation', 'read committed', false) WHERE pg_backend_pid() = ${processID}`,
    );
  };
  return {
    ...credentials,
    type: 'postgres',
    // TypeORM would take `pg-native` if the host has it, and we rely on the JavaScript driver's protocol.
    driver: pg,
    nativeDriver: false,
    schema: SCHEMA,
    entities: ENTITIES,
    migrations: MIGRATIONS,
    // graphile-worker already has a table named `migrations` in this schema.
    migrationsTableName: 'schema_migrations',
    installExtensions: false,
    uuidExtension: 'pgcrypto',
    applicationName: APPLICATION_NAME,
    poolSize,
    connectTimeoutMS: CONNECT_TIMEOUT_MS,
    extra: {
      keepAlive: true,
      idleTimeoutMillis: IDLE_TIMEOUT_MS,
      ...extra,
      onConnect,
      Client: OwnClient,
      sessionSettings,
    },
    // See `surviveLostConnections`.
    poolErrorHandler: () => undefined,
  };
}
