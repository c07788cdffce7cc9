import { deepStrictEqual } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Lifetime } from '../../src/cli/runtime/lifetime.js';
import { and, or, where } from '../../src/index.js';
import { startNode } from '../../test/opensearch/node/launcher.js';
import { FIELDS, PER_PAGE } from '../reads/read.js';
import type { Result } from '../result.js';
import { Bank } from '../rig/bank.js';
import { say } from '../rig/command.js';
import { type Reader, READERS } from '../rig/readers.js';
import type { Rig } from '../rig/rig.js';
import { race, time } from '../timing.js';
import { rareTerm } from './search.js';
import type { Work } from './work.js';

interface Answered {
  readonly store?: string;
  readonly fallback?: string;
}

const PATH = '/api/resources/transactions';

/** What an analyst might put together once. No index in PostgreSQL was made for it. */
const MANY_CONDITIONS = and(
  where('status', 'eq', 'completed', 'pending'),
  where('category', 'not_eq', 'sales', 'fees'),
  where('amount', 'between', 40, 2500),
  where('counterparty_name', 'not_contains', 'uber'),
  where('organization.risk_level', 'not_eq', 'low'),
  where('refunded_at', 'not_exist'),
  or(where('receipt_waived', 'eq', true), where('vat', 'not_exist')),
);

/** A page and its exact count. It fails unless `store` gave both, so that a fallback is never timed as the mirror. */
function ask(bank: Bank, query: object, reader: Reader, store: string | undefined): () => Promise<unknown> {
  const page = { ...query, fields: FIELDS.transactions, pagination: { per_page: PER_PAGE } };
  return async () => {
    const [{ data, meta }, counted] = await Promise.all([
      bank.api<{ data: unknown; meta: Answered }>('POST', `${PATH}/query`, page, reader),
      bank.api<Answered & { count: number }>('POST', `${PATH}/count`, { ...query, exact: true }, reader),
    ]);
    const other = [meta, counted].find((answer) => answer.store !== store);
    if (other)
      throw new Error(`The mirror did not answer ${JSON.stringify(query)} for ${reader.name}: ${other.fallback}.`);
    return { data, count: counted.count };
  };
}

async function untilLoaded(bank: Bank): Promise<void> {
  for (; ; await sleep(250)) {
    const [row] = await bank.query<{ state: string; error: string | null }>('SELECT * FROM backroom.mirrors');
    if (row?.error) throw new Error(`The mirror was not loaded: ${row.error}`);
    if (row?.state === 'serving') return;
  }
}

async function compare(rig: Rig, mirrored: Bank): Promise<Result[]> {
  const results: Result[] = [];
  for (const reader of READERS) {
    const queries = {
      'Mirror: search for a rare term, and count': { search: (await rareTerm(rig, reader)).search },
      'Mirror: filter of eight conditions, and count': { filter_group: MANY_CONDITIONS },
    };
    for (const [work, query] of Object.entries(queries)) {
      const sides = {
        ours: ask(mirrored, query, reader, 'opensearch'),
        theirs: ask(rig.bank, query, reader, undefined),
      };
      deepStrictEqual(await sides.ours(), await sides.theirs());
      results.push({
        work,
        as: reader.name,
        ...(await race(sides)),
        against: 'Our PostgreSQL store',
      });
    }
  }
  return results;
}

/** A second Backroom on the same database, with the demo's mirror turned on. */
export const mirror: Work = {
  name: 'mirror',
  onRequest: true,
  async measure(rig) {
    const closers: (() => Promise<unknown>)[] = [];
    const hold: Lifetime['hold'] = async (open, close) => {
      const opened = await open();
      closers.unshift(async () => close(opened));
      return opened;
    };
    const ownNode = (): ReturnType<typeof startNode> =>
      hold(
        () => startNode({ heap: '2g', brief: false }),
        (node) => node.stop(),
      );
    try {
      const openSearchUrl = process.env.OPENSEARCH_URL || (await ownNode()).url;
      closers.unshift(async () => {
        for (const { name } of await rig.bank.query<{ name: string }>(
          'SELECT index_name AS name FROM backroom.mirrors',
        ))
          await fetch(new URL(name, openSearchUrl), { method: 'DELETE' });
      });
      const mirrored = await Bank.open(rig.bank.databaseUrl, hold, { openSearchUrl });
      const seconds = (await time(() => untilLoaded(mirrored))) / 1000;
      say(`Loaded ${rig.transactions.toLocaleString('en')} rows into the mirror in ${seconds.toFixed(0)} s`);
      return await compare(rig, mirrored);
    } finally {
      for (const close of closers) await close();
    }
  },
  async restore({ bank }) {
    await bank.query('DELETE FROM backroom.mirrors');
  },
};
