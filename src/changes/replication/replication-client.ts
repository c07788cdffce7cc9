import pg from 'pg';
import { describeError, sqlState } from '../../db/errors.js';

const SYNTAX_ERROR = '42601';

/** It is not connected yet. */
export function replicationClient(options: pg.PoolConfig): pg.Client {
  const Client = (options.Client ?? pg.Client) as typeof pg.Client;
  return new Client({ ...options, replication: 'database' } as pg.ClientConfig);
}

/**
 * A pooler either refuses a replication connection, or gives an ordinary one in its place. A temporary slot that was made
 * on one of those would outlive us, so this first sends a command that only a real one knows.
 */
export async function connectForReplication(client: pg.Client): Promise<void> {
  try {
    await client.connect();
    await client.query('IDENTIFY_SYSTEM');
  } catch (cause) {
    if (sqlState(cause) !== SYNTAX_ERROR && !describeError(cause).includes('unsupported startup parameter'))
      throw cause;
    throw new Error(
      'A pooler is in the way of replication connections. Give Backroom the URL of the server itself, or use PgBouncer 1.23 or later.',
      { cause },
    );
  }
}
