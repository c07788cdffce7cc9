import { Logger } from '@nestjs/common';
import pg from 'pg';
import { Database, type OnSource } from '../../../db/database.js';

/** Short, because the primary can answer instead. */
const CONNECT_TIMEOUT_MS = 500;

/** It connects on first use, so a replica that is down does not stop Backroom from starting. */
export function openReplica({
  replicaUrl,
  poolSize,
}: {
  replicaUrl?: string;
  poolSize?: number;
}): Database<OnSource> | undefined {
  if (replicaUrl === undefined) return undefined;
  const pool = new pg.Pool({
    connectionString: replicaUrl,
    max: poolSize,
    application_name: 'backroom',
    keepAlive: true,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    idleTimeoutMillis: 5 * 60_000,
  });
  pool.on('error', (error) =>
    new Logger('Backroom').warn(`An idle connection to the replica was lost: ${error.message}`),
  );
  // A connection that breaks while in use fails its next statement, which is enough. It also emits an error event,
  // which would end the process if nothing listened.
  pool.on('connect', (client) => client.on('error', () => undefined));
  return new Database(pool);
}
