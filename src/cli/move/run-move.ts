import { rename, writeFile } from 'node:fs/promises';
import { Home } from '../../db/home.js';
import { Source } from '../../db/source.js';
import { sql } from '../../db/sql.js';
import type { ChainKey } from '../../modules/core/audit/chain-key.js';
import { existingChain } from '../../modules/core/audit/open-chain.js';
import { AuditSettings, findSecret } from '../../modules/core/audit/secret.js';
import { inSnapshot, verifyLog } from '../../modules/features/audit/verify.js';
import type { BackroomOptions } from '../../modules/options.js';
import { poolOf } from '../../modules/platform/database/open-data-source.js';
import { checkPublications } from '../../modules/platform/database/publications.js';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { dropSchema, removeCapture } from '../maintenance/remove.js';
import { replaceSearchIndexes } from '../maintenance/search-indexes.js';
import { connectHome } from '../runtime/with-database.js';
import { moveHome } from './move-home.js';

export interface Destination {
  readonly url: string;
  /** Names it without a password. */
  readonly place: string;
  /** Where the new home looks for the secret, if that is not where the old one does. */
  readonly secretFile?: string;
}

async function keyOfInstallation(home: Home, secrets: AuditSettings): Promise<ChainKey> {
  const installed = await home.query(sql`SELECT WHERE to_regclass('backroom.audit_chain') IS NOT NULL`);
  const key = installed.length > 0 ? await existingChain(home, secrets) : undefined;
  if (!key) throw new StartupError('There is nothing to move: this database holds no installation of Backroom.');
  return key;
}

async function carrySecret(secrets: AuditSettings, secretFile: string): Promise<void> {
  const [secret, present] = [await findSecret(secrets), await findSecret({ secretFile })];
  if (present === secret) return;
  // Archives of the log that was discarded there can be verified only with its secret.
  if (present !== undefined) await rename(secretFile, `${secretFile}.${Date.now()}`);
  await writeFile(secretFile, `${secret}\n`, { mode: 0o600, flush: true });
}

async function reportLog(home: Home, key: ChainKey): Promise<void> {
  const { events, fault_count: faults } = await inSnapshot(home, undefined, (snapshot) => verifyLog(snapshot, key));
  if (faults === 0) console.log(`The audit log is intact: ${events} events.`);
  else console.error(`warning: The audit log has ${faults} faults. \`backroom audit verify\` names them.`);
}

async function reportFollowers(home: Home): Promise<void> {
  const followers = await home.query<{ name: string }>(sql`
    SELECT 'the segment ' || name AS name FROM backroom.segments WHERE freshness = 'live'
    UNION SELECT 'the mirror of ' || resource FROM backroom.mirrors ORDER BY 1`);
  if (followers.length === 0) return;
  console.log(
    `These follow changes, which in a source apart takes a publication: ${followers.map(({ name }) => name).join(', ')}. ` +
      'They are not built until Backroom is started with --publication. `backroom doctor` says how to make one.',
  );
}

async function tidy(home: Home, source: Source, clear: boolean): Promise<void> {
  // Nobody would prune what the triggers go on writing.
  const tables = await removeCapture(home, source);
  if (tables.length > 0) console.log(`Removed the triggers on ${tables.join(', ')}.`);
  const statements = await replaceSearchIndexes(source);
  if (statements.length > 0) {
    console.log(
      "These search indexes use Backroom's functions, and serve no search from now on. To replace them, run:",
    );
    for (const statement of statements) console.log(`  ${statement}`);
  }
  if (clear) await dropSchema(home);
  console.log(
    clear
      ? 'Dropped the schema backroom from the old home.'
      : 'The old home is closed, and its schema backroom is kept. To drop it, run this again with --clear.',
  );
}

/** Moves the home that the options name, and says what was done and what is left to do. */
export async function runMove(options: BackroomOptions, destination: Destination, clear: boolean): Promise<void> {
  const { url, place, secretFile } = destination;
  const secrets = new AuditSettings(options);
  const from = await connectHome(options, 1);
  try {
    const old = new Home(poolOf(from));
    const key = await keyOfInstallation(old, secrets);
    const to = await connectHome({ homeUrl: url }, 1);
    try {
      const home = new Home(poolOf(to));
      const prepare = async (): Promise<void> => {
        await checkPublications(home, options.acceptPublications);
        if (secretFile !== undefined) await carrySecret(secrets, secretFile);
      };
      const copied = await moveHome({ from, to, place, prepare });
      const rows = [...(copied?.values() ?? [])].reduce((sum, count) => sum + count, 0);
      console.log(
        copied
          ? `Moved ${rows} rows in ${copied.size} tables to ${place}, and checked them. Segments are built again at the next start.`
          : `The home has already moved to ${place}.`,
      );
      await reportLog(home, key);
      if (options.publication === undefined) await reportFollowers(home);
    } finally {
      await to.destroy();
    }
    await tidy(old, new Source(poolOf(from)), clear);
  } finally {
    await from.destroy();
  }
}
