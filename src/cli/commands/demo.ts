import path from 'node:path';
import type { Command } from 'commander';
import { identityVariable } from '../../modules/core/identity/identity-settings.js';
import { platformVariable } from '../../modules/platform/settings/settings.js';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { parseScale, type Scale } from '../demo/scale.js';
import { claimFolder } from '../embedded/claim.js';
import { startEmbeddedPostgres } from '../embedded/embedded-postgres.js';
import { addAddressOptions, type ListenAddress, probePort } from '../runtime/address.js';
import { type Lifetime, runUntilStopped } from '../runtime/lifetime.js';

interface DemoFlags extends ListenAddress {
  readonly scale?: Scale;
  readonly dataDir: string;
  readonly reset?: boolean;
}

/** Long enough for a last checkpoint after a large seed. */
const POSTGRES_WAIT_MS = 60_000;
/** The tickets' database is followed by logical replication. */
const FOLLOWABLE = { wal_level: 'logical', max_wal_senders: 10 };

async function demo(flags: DemoFlags, lifetime: Lifetime): Promise<void> {
  // These are meant for a real installation, whose home the demo would otherwise migrate and fill.
  delete process.env.BACKROOM_HOME_URL;
  delete process.env.BACKROOM_PUBLICATION;
  const backroom = {
    admin: { email: identityVariable('BACKROOM_ADMIN_EMAIL'), password: identityVariable('BACKROOM_ADMIN_PASSWORD') },
    writable: platformVariable('BACKROOM_WRITABLE') ?? true,
  };
  if (flags.dataDir === '') throw new StartupError('--data-dir needs the name of a folder.');
  const dataDir = path.resolve(flags.dataDir);
  await lifetime.hold(
    () => claimFolder(dataDir),
    (release) => release(),
  );
  await probePort(flags);
  console.log(`Starting PostgreSQL in ${dataDir}`);
  const postgres = await lifetime.hold(
    () => startEmbeddedPostgres({ dataDir, reset: flags.reset, settings: FOLLOWABLE, say: console.log }),
    (started) => started.stop(),
    POSTGRES_WAIT_MS,
  );
  void postgres.ended.then(() =>
    lifetime.fail(new StartupError(`The embedded PostgreSQL stopped by itself. Its log is ${postgres.logFile}.`)),
  );
  // Loaded late, so that help and mistakes are answered at once.
  const { runDemo } = await import('../demo/run-demo.js');
  // Explicit, or a PGSSLMODE that is meant for some other server would apply.
  await runDemo(
    {
      ...flags,
      backroom: { ...backroom, secretFile: path.join(dataDir, 'secret') },
      databaseUrl: `${postgres.url}?sslmode=disable`,
    },
    lifetime,
  );
}

export function addDemoCommand(program: Command): void {
  addAddressOptions(program.command('demo').description('serve an invented bank from an embedded PostgreSQL'))
    .option('--scale <n|full>', '1 gives 200,000 transactions, "full" 3,000,000 (default: as stored, or 1)', parseScale)
    .option('--data-dir <folder>', 'where the data is kept between runs', '.backroom')
    .option('--reset', 'delete the stored data and seed again')
    .action((flags: DemoFlags) => runUntilStopped((lifetime) => demo(flags, lifetime)));
}
