import type { Home } from '../../db/home.js';
import { sql } from '../../db/sql.js';
import type { ChainKey } from '../../modules/core/audit/chain-key.js';
import { existingChain } from '../../modules/core/audit/open-chain.js';
import { AuditSettings, type SecretOptions } from '../../modules/core/audit/secret.js';
import type { BackroomOptions } from '../../modules/options.js';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { withHome } from '../runtime/with-database.js';
import type { AuditFlags } from './flags.js';

/** The flag beats the environment, which beats the configuration file. */
export function secretOptionsOf({ secretFile }: AuditFlags, options: BackroomOptions = {}): SecretOptions {
  if (secretFile !== undefined) return { secretFile };
  return new AuditSettings(options);
}

/** Connects without migrating, so that a role that can only read may verify. */
export function withLog<T>(flags: AuditFlags, work: (home: Home, source: SecretOptions) => Promise<T>): Promise<T> {
  return withHome(flags, async (home, options) => {
    const missing = await home.query(sql`SELECT WHERE to_regclass('backroom.audit_events') IS NULL`);
    if (missing.length > 0) throw new StartupError('This database has no audit log.');
    return work(home, secretOptionsOf(flags, options));
  });
}

export async function chainKey(home: Home, source: SecretOptions): Promise<ChainKey> {
  const key = await existingChain(home, source);
  if (!key) throw new StartupError('The audit log has no chain: its row in backroom.audit_chain was removed.');
  return key;
}
