import { setTimeout as sleep } from 'node:timers/promises';
import { startForestStandIn } from '../../test/support/forest-stand-in.js';
import { askBackroom } from '../reads/ask-backroom.js';
import { askForest } from '../reads/ask-forest.js';
import type { Read } from '../reads/read.js';
import { checkSameRows } from '../reads/same-rows.js';
import type { Result } from '../result.js';
import { SECRET } from '../rig/bank.js';
import { call } from '../rig/http.js';
import { ADMIN, BACKROOM_STAFF, READERS } from '../rig/readers.js';
import type { Rig } from '../rig/rig.js';
import { LARGE, MEDIUM } from '../rig/rules.js';
import { startServer } from '../rig/server-process.js';
import { race } from '../timing.js';
import type { Work } from './work.js';

const MOST_POLLS = 600;
const READS = Object.entries({ medium: MEDIUM, large: LARGE }).flatMap(([size, segment]) =>
  READERS.map((reader): [string, Read] => [size, { resource: segment.resource, segment, counted: true, reader }]),
);

async function untilUp(url: string): Promise<void> {
  for (let poll = 0; poll < MOST_POLLS; poll++) {
    const { services } = await call<{ services: { forest: string } }>('GET', `${url}/health/ready`);
    if (services.forest === 'ok') return;
    await sleep(100);
  }
  throw new Error('The bridge did not come up.');
}

/**
 * Gives `work` a rig whose Forest requests go to the bridge. That is an instance of its own, so that the agent weighs
 * on no other measurement. Its stand-in has no scopes: here the reader's role in Backroom has them.
 */
async function withBridge<T>(rig: Rig, work: (bridged: Rig) => Promise<T>): Promise<T> {
  const standIn = await startForestStandIn({ users: READERS });
  try {
    const { envSecret, authSecret } = standIn.agentOptions;
    const forest = {
      serverUrl: standIn.url,
      envSecret,
      authSecret,
      users: { [ADMIN.email]: 'admin' },
      defaultRole: 'support',
    };
    const backroom = { ...BACKROOM_STAFF, secret: SECRET, jobs: false, forest };
    const server = await startServer('bridge', { databaseUrl: rig.bank.databaseUrl, backroom });
    try {
      await untilUp(server.url);
      const tokens = new Map(READERS.map((reader) => [reader, standIn.tokenFor(reader)]));
      return await work({
        ...rig,
        forest: (path, reader) => call('GET', `${server.url}/forest${path}`, tokens.get(reader)),
      });
    } finally {
      await server.stop();
    }
  } finally {
    await standIn.stop();
  }
}

/** The same requests to Forest's agent, over our engine and over its own SQL data source. */
export const forestBridge: Work = {
  name: 'forest-bridge',
  check: (rig) =>
    withBridge(rig, async (bridged) => {
      for (const [, read] of READS)
        await checkSameRows(read, askForest(bridged, read), { Forest: askForest(rig, read) });
    }),
  measure: (rig) =>
    withBridge(rig, async (bridged) => {
      const results: Result[] = [];
      for (const [size, read] of READS) {
        const times = await race({
          ours: askForest(bridged, read),
          theirs: askForest(rig, read),
          api: askBackroom(rig.bank, read),
        });
        const common = {
          work: `Forest's page + count through the bridge, ${size} segment`,
          as: read.reader.name,
          ours: times.ours,
        };
        results.push(
          { ...common, against: 'Forest', theirs: times.theirs, target: { faster: 30 } },
          { ...common, against: 'Our own API', theirs: times.api },
        );
      }
      return results;
    }),
};
