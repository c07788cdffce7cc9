import type { Lifetime } from '../../src/cli/runtime/lifetime.js';
import { startForestStandIn } from '../../test/support/forest-stand-in.js';
import { Bank } from './bank.js';
import { call, send } from './http.js';
import { FOREST_STAFF, type Reader, READERS } from './readers.js';
import { RULES, SEARCHED } from './rules.js';
import { startServer } from './server-process.js';

/** All that a piece of work runs against. */
export interface Rig {
  readonly bank: Bank;
  /** The same bank with a tenth of the rows. It is seeded and started when it is first asked for. */
  tenth(): Promise<Bank>;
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
}

export async function openRig(databases: Databases, hold: Lifetime['hold']): Promise<Rig> {
  const standIn = await hold(
    () => startForestStandIn(FOREST_STAFF),
    (started) => started.stop(),
  );
  const { agentOptions } = standIn;
  const [bank, agent] = await Promise.all([
    Bank.open(databases.whole, hold),
    hold(
      () => startServer('forest', { databaseUrl: databases.whole, agentOptions, rules: RULES, searched: SEARCHED }),
      (server) => server.stop(),
    ),
  ]);
  const tokens = new Map(READERS.map((reader) => [reader, standIn.tokenFor(reader)]));
  const openTenth = async (): Promise<Bank> => {
    const opened = await Bank.open(await databases.tenth(), hold);
    await opened.rebuildAll();
    return opened;
  };
  let tenth: Promise<Bank> | undefined;
  return {
    bank,
    tenth: () => (tenth ??= openTenth()),
    forest: (path, reader) => call('GET', `${agent.url}/forest${path}`, tokens.get(reader)),
    async forestFile(path, reader) {
      const { status, answer } = await send('GET', `${agent.url}/forest${path}`, tokens.get(reader));
      if (status !== 200) throw new Error(`GET ${path}: ${status} ${answer}`);
      return answer;
    },
    transactions: Number(await bank.value('SELECT round(scale * 200000) FROM demo.seed')),
  };
}
