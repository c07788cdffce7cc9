import { randomUUID } from 'node:crypto';
import { Logger } from '@nestjs/common';
import type { HomeQueryable } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import { StartupError } from '../../platform/settings/startup-error.js';
import { ChainKey } from './chain-key.js';
import { findSecret, makeSecret, secretFileOf, type SecretOptions } from './secret.js';

export interface ChainIdentity {
  readonly id: string;
  readonly key_check: string;
}

async function identityOf(home: HomeQueryable): Promise<ChainIdentity | undefined> {
  return (await home.query<ChainIdentity>(sql`SELECT id::text, key_check FROM backroom.audit_chain`))[0];
}

export async function keyOf(chain: ChainIdentity, source: SecretOptions): Promise<ChainKey> {
  const secret = await findSecret(source);
  const key = secret === undefined ? undefined : new ChainKey(secret, chain.id);
  if (key?.check === chain.key_check) return key;
  const place = source.secret === undefined ? secretFileOf(source) : 'BACKROOM_SECRET or the option secret';
  throw new StartupError(
    (key
      ? `The audit log is signed with a different secret than the one in ${place}. `
      : `The audit log is signed with a secret, but BACKROOM_SECRET is not set and ${place} does not exist. `) +
      'Set BACKROOM_SECRET to the secret that it was begun with. ' +
      'If that is lost, `backroom audit reset` moves the log to a file and begins a new one.',
  );
}

/** The key of the database's chain, if it has one. */
export async function existingChain(home: HomeQueryable, source: SecretOptions): Promise<ChainKey | undefined> {
  const identity = await identityOf(home);
  return identity && keyOf(identity, source);
}

/**
 * Returns the key of the database's chain, and starts a chain if there is none. Throws if the secret is not the
 * chain's.
 */
export async function openChain(home: HomeQueryable, source: SecretOptions): Promise<ChainKey> {
  const existing = await existingChain(home, source);
  if (existing) return existing;
  let secret = await findSecret(source);
  if (secret === undefined) {
    secret = await makeSecret(source);
    new Logger('Backroom').log(`Made the audit log's secret in ${secretFileOf(source)}. Keep a copy of it.`);
  }
  const { chain, check } = new ChainKey(secret, randomUUID());
  await home.query(sql`
    INSERT INTO backroom.audit_chain (id, key_check) VALUES (${chain}, ${check}) ON CONFLICT DO NOTHING`);
  return openChain(home, source);
}
