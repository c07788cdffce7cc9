import { findSecret, makeSecret } from '../../modules/core/audit/secret.js';
import { archiveEvents, resetLog } from '../../modules/features/audit/archive.js';
import { formatCheckpoint } from '../../modules/features/audit/checkpoint.js';
import { sealEvents } from '../../modules/features/audit/seal.js';
import { headOfChain } from '../../modules/features/audit/seal-table.js';
import type { ArchiveFlags, AuditFlags } from './flags.js';
import { chainKey, withLog } from './open-log.js';

export function checkpoint(flags: AuditFlags): Promise<void> {
  return withLog(flags, async (database, source) => {
    const key = await chainKey(database, source);
    const [refused] = await sealEvents(database, key);
    if (refused) console.error(`warning: Event ${refused} has no valid signature. Run \`backroom audit verify\`.`);
    console.log(formatCheckpoint({ ...(await headOfChain(database, key)), chain: key.chain }));
  });
}

export function archive(flags: ArchiveFlags): Promise<void> {
  const before = flags.before.toISOString();
  const file = flags.to ?? `audit-${before.replace(/[-:]|\.\d+/g, '')}.jsonl.gz`;
  return withLog(flags, async (database, source) => {
    const key = await chainKey(database, source);
    await sealEvents(database, key);
    const events = await archiveEvents(database, key, flags.before, file);
    console.log(events > 0 ? `Moved ${events} events to ${file}.` : `No events were sealed before ${before}.`);
  });
}

export function reset(flags: AuditFlags & { readonly to: string }): Promise<void> {
  return withLog(flags, async (database, source) => {
    await resetLog(database, (await findSecret(source)) ?? (await makeSecret(source)), flags.to);
    console.log(`Moved the audit log to ${flags.to}, and began a new one. Restart every instance.`);
  });
}
