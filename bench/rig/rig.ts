import type { Lifetime } from '../../src/cli/runtime/lifetime.js';
import { startForestStandIn } from '../../test/support/forest-stand-in.js';
import { Bank } from './bank.js';
import { call, send } from './http.js';
import { FOREST_STAFF, type Reader, READERS } from './readers.js';
import { RULES, SEARCHED } from './rules.js';
import type { ApartUrls } from './seeded-database.js';
import { type ServerProcess, startServer } from './server-process.js';

/** The bank with a home apart and its tickets in a second source, and Forest's agent on those two sources. */
export type ApartRig = Pick<Rig, 'bank' | 'forest'>;

/** All that a piece of work runs against. */
export interface Rig {
  readonly bank: Bank;
  /** The same bank with a tenth of the rows. It is seeded and started when it is first asked for. */
  tenth(): Promise<Bank>;
  /** It is started when it is first asked for, by work that says `apart`. */
  apart(): Promise<ApartRig>;
  /** A GET from Forest's agent, which runs on the database of `bank`. */
  forest<Answer>(path: string, reader: Reader): Promise<Answer>;
  /** The same, for an answer that is not JSON. */
  forestFile(path: string, reader: Reader): Promise<string>;
  /** How many transactions `bank` was seeded with. */
  readonly transactions: number;
}

interface Databases {
  readonly whole: string;
  readonly tenth: () => Promise<string>;
  readonly apart?: ApartUrls;
}

export async function openRig(databases: Databases, hold: Lifetime['hold']): Promise<Rig> {
  const standIn = await hold(
    () => startForestStandIn(FOREST_STAFF),
    (started) => started.stop(),
  );
  const { agentOptions } = standIn;
  const startForest = (urls: object): Promise<ServerProcess> =>
    hold(
      () => startServer('forest', { ...urls, agentOptions, rules: RULES, searched: SEARCHED }),
      (server) => server.stop(),
    );
  const [bank, agent] = await Promise.all([
    Bank.open(databases.whole, hold),
    startForest({ databaseUrl: databases.whole }),
  ]);
  const tokens = new Map(READERS.map((reader) => [reader, standIn.tokenFor(reader)]));
  const openTenth = async (): Promise<Bank> => {
    const opened = await Bank.open(await databases.tenth(), hold);
    await opened.rebuildAll();
    return opened;
  };
  const forestAt =
    ({ url }: ServerProcess): Rig['forest'] =>
    (path, reader) =>
      call('GET', `${url}/forest${path}`, tokens.get(reader));
  const openApart = async ({ apart }: Databases): Promise<ApartRig> => {
    if (!apart) throw new Error('No copy of the bank was made for a home apart.');
    const [opened, itsAgent] = await Promise.all([Bank.open(apart.databaseUrl, hold, { apart }), startForest(apart)]);
    await opened.untilIdle();
    return { bank: opened, forest: forestAt(itsAgent) };
  };
  let tenth: Promise<Bank> | undefined;
  let apart: Promise<ApartRig> | undefined;
  return {
    bank,
    tenth: () => (tenth ??= openTenth()),
    apart: () => (apart ??= openApart(databases)),
    forest: forestAt(agent),
    async forestFile(path, reader) {
      const { status, answer } = await send('GET', `${agent.url}/forest${path}`, tokens.get(reader));
      if (status !== 200) throw new Error(`GET ${path}: ${status} ${answer}`);
      return answer;
    },
    transactions: Number(await bank.value('SELECT round(scale * 200000) FROM demo.seed')),
  };
}
