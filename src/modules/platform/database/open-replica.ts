import pg from 'pg';
import { Database, type OnSource } from '../../../db/database.js';
import type { PoolOptions, SessionSettings } from '../../../db/local-settings.js';
import { APPLICATION_NAME } from '../../../db/lock-monitor.js';
import { surviveLostConnections } from './lost-connections.js';
import { OwnClient } from './own-client.js';

/** Short, because the primary can answer instead. */
const CONNECT_TIMEOUT_MS = 500;

/** It connects on first use, so a replica that is down does not stop Backroom from starting. */
export function openReplica({
  replicaUrl,
  poolSize,
  sessionSettings,
}: {
  replicaUrl?: string;
  poolSize?: number;
  sessionSettings?: SessionSettings;
}): Database<OnSource> | undefined {
  if (replicaUrl === undefined) return undefined;
  const options: PoolOptions = {
    Client: OwnClient,
    sessionSettings,
    connectionString: replicaUrl,
    max: poolSize,
    application_name: APPLICATION_NAME,
    keepAlive: true,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    idleTimeoutMillis: 5 * 60_000,
  };
  const pool = surviveLostConnections(new pg.Pool(options), 'the replica');
  return new Database(pool);
}
