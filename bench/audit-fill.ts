import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import type { EventContent } from '../src/modules/core/audit/audit-event.js';
import type { ChainKey, ChainLink, Seal } from '../src/modules/core/audit/chain-key.js';

export const CUSTOMERS = 1_000_000;

const STAFF = 500;
const PAGE = 25;
const PER_SEAL = 100;
const YEAR_MS = 365 * 86_400_000;

/** Of ten events, three are lists of 25 keys, two counts, four record reads and one a change. */
function invent(id: number, time: number): EventContent {
  const kind = id % 10;
  const customer = (Math.imul(id, 2_654_435_761) >>> 0) % (CUSTOMERS - PAGE);
  const shown = kind < 3 ? PAGE : kind < 5 ? 0 : 1;
  return {
    occurred_at: new Date(time).toISOString().replace('Z', '000Z'),
    action: kind < 3 ? 'record.list' : kind < 5 ? 'record.count' : kind < 9 ? 'record.read' : 'record.update',
    actor: `user${customer % STAFF}@example.com`,
    actor_id: String(customer % STAFF),
    actor_role: 'operations',
    request_id: `${customer.toString(16)}-${id}`,
    address: '10.0.0.1',
    resource: 'customers',
    keys: shown === 0 ? null : Array.from({ length: shown }, (_, index) => String(customer + index + 1)),
    reason: null,
    before: kind === 9 ? '{"name":"Before"}' : null,
    after: kind === 9 ? '{"name":"After"}' : null,
    details: kind < 5 ? '{"query":{"search":"name"}}' : null,
    sources: ['customers'],
  };
}

/** Nothing that is invented here needs escaping. */
function line(values: readonly (string | number | null | readonly string[])[]): string {
  const cells = values.map((value) =>
    value === null ? '\\N' : typeof value === 'object' ? `{${value.join()}}` : value,
  );
  return `${cells.join('\t')}\n`;
}

/** Adds a year of signed and sealed events after `head`. The indexes are built afterwards, which is much faster. */
export async function fillLog(client: pg.Client, key: ChainKey, head: ChainLink, count: number): Promise<void> {
  const { rows: indexes } = await client.query<{ name: string; definition: string }>(`
    SELECT indexrelid::regclass AS name, pg_get_indexdef(indexrelid) AS definition FROM pg_index
    WHERE indrelid = 'backroom.audit_events'::regclass AND NOT indisprimary`);
  await client.query(`DROP INDEX ${indexes.map(({ name }) => name).join()}`);
  const { rows } = await client.query<{ last: string }>(
    `SELECT setval('backroom.audit_events_id_seq', nextval('backroom.audit_events_id_seq') + $1) AS last`,
    [count],
  );
  const first = Number(rows[0]?.last) - count + 1;
  const start = Date.now() - YEAR_MS;
  const seals: string[] = [];
  function* events(): Generator<string> {
    let previous = head;
    for (let done = 0; done < count; done += PER_SEAL) {
      const batch = Array.from({ length: Math.min(PER_SEAL, count - done) }, (_, index) => {
        const id = first + done + index;
        const content = invent(id, start + ((done + index) / count) * YEAR_MS);
        return { id: String(id), content, signature: key.event(String(id), content) };
      });
      const seal: Omit<Seal, 'hash'> = {
        number: previous.number + 1,
        sealed_at: batch.at(-1)?.content.occurred_at ?? '',
        event_ids: batch.map(({ id }) => id),
      };
      const signatures = batch.map(({ signature }) => signature);
      previous = { number: seal.number, hash: key.seal(previous, seal, signatures) };
      seals.push(line([seal.number, seal.sealed_at, seal.event_ids, previous.hash]));
      yield batch
        .map(({ id, signature, content }) => line([id, signature, ...(Object.values(content) as (string | null)[])]))
        .join('');
    }
  }
  const columns = ['id', 'signature', ...Object.keys(invent(0, 0))].join();
  await pipeline(events, client.query(copyFrom(`COPY backroom.audit_events (${columns}) FROM STDIN`)));
  await pipeline(seals, client.query(copyFrom('COPY backroom.audit_seals FROM STDIN')));
  await client.query(`SET maintenance_work_mem = '512MB'`);
  for (const { definition } of indexes) await client.query(definition);
  await client.query('VACUUM ANALYZE backroom.audit_events, backroom.audit_seals');
}
