import type { Server } from 'node:http';
import { createBankApp, FULL_SCALE, moveTickets, seedBank } from '../../demo/index.js';
import { DEMO_ADMIN } from '../../demo/staff/demo-users.js';
import { canonicalEmail } from '../../modules/core/identity/credentials.js';
import type { BackroomOptions } from '../../modules/options.js';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { listen, type ListenAddress, urlOf } from '../runtime/address.js';
import type { Lifetime } from '../runtime/lifetime.js';
import { loadForest } from '../runtime/load-forest.js';
import { showProgress } from './progress.js';
import type { Scale } from './scale.js';
import { findSignIns } from './sign-ins.js';
import { ensureSupportDatabase } from './support-database.js';
import { warningsAbout, welcome } from './welcome.js';

interface Demo extends ListenAddress {
  readonly databaseUrl: string;
  readonly scale?: Scale;
  readonly backroom: Pick<BackroomOptions, 'admin' | 'writable' | 'secretFile'>;
}

async function seed({ databaseUrl, scale: asked }: Demo): Promise<void> {
  const scale = asked === 'full' ? FULL_SCALE : (asked ?? 1);
  const show = showProgress(process.stdout);
  let announced = false;
  const stored = await seedBank({
    databaseUrl,
    scale,
    onProgress(progress) {
      if (!announced) console.log(`Seeding the bank at scale ${scale}`);
      announced = true;
      show(progress);
    },
  });
  if (asked !== undefined && stored.scale !== scale) {
    throw new StartupError(
      `The stored bank has scale ${stored.scale}, not ${scale}. ` +
        'Add --reset to replace it, choose another --data-dir, or leave out --scale to open it.',
    );
  }
  if (!stored.seeded) console.log(`Found the bank of an earlier run, at scale ${stored.scale}`);
}

/** Seeds the bank if need be, serves it, and says how to get in. */
export async function runDemo(demo: Demo, lifetime: Lifetime): Promise<void> {
  const { databaseUrl, backroom } = demo;
  const forest = await loadForest();
  const imports = forest ? [forest.ForestModule] : [];
  await seed(demo);
  const supportUrl = await ensureSupportDatabase(databaseUrl);
  await moveTickets(databaseUrl, supportUrl);
  const { email = DEMO_ADMIN.email, password = DEMO_ADMIN.password } = backroom.admin ?? {};
  const admin = { email: canonicalEmail(email), password };
  const app = await lifetime.hold(
    async () => (await createBankApp({ databaseUrl, supportUrl, imports, backroom: { ...backroom, admin } })).init(),
    (opened) => {
      (opened.getHttpServer() as Server).closeAllConnections();
      return opened.close();
    },
  );
  const signIns = await findSignIns(databaseUrl, admin);
  lifetime.signal.throwIfAborted();
  const bound = await listen(app.getHttpServer() as Server, demo);
  for (const warning of warningsAbout(signIns, admin, bound.address)) console.error(`warning: ${warning}`);
  console.log(welcome(urlOf(bound), signIns));
}
