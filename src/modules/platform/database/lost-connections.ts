import { Logger } from '@nestjs/common';
import type pg from 'pg';

const ignore = (): void => undefined;

/** Keeps a lost connection from ending the process, and warns of an idle one. `to` names the database, unless it is the home. */
export function surviveLostConnections(pool: pg.Pool, to?: string): pg.Pool {
  // A pool has ended before the server has closed its connections. An embedded one may be stopped in between.
  pool.on('error', ({ message }) => {
    if (!pool.ending) new Logger('Backroom').warn(`An idle connection ${to ? `to ${to} ` : ''}was lost: ${message}`);
  });
  // A connection that breaks while in use fails its next statement, which is enough. It also emits an error event.
  const listen = (client: pg.PoolClient): void => {
    if (!client.listeners('error').includes(ignore)) client.on('error', ignore);
  };
  return pool.on('connect', listen).on('acquire', listen);
}
