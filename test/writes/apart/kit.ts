import { randomUUID } from 'node:crypto';
import { PendingWrites } from '../../../src/modules/core/pending/pending-writes.js';
import { createHome, createSource, startBackroom } from '../../support/app.js';
import { proxyTo } from '../../support/tcp-proxy.js';
import { until } from '../../support/waiting.js';

export const ACCOUNTS = `CREATE TABLE accounts (id serial PRIMARY KEY, name text, paid integer NOT NULL DEFAULT 0);`;
export const RECORDS = '/api/resources/accounts/records';
export const PAY = {
  resource: 'accounts',
  name: 'pay',
  run: ({ record, update }) => update({ paid: record.paid + 1 }),
};

export const newKey = () => ({ 'idempotency-key': randomUUID() });
export const CSV = { 'content-type': 'application/octet-stream' };
export const isCommit = (packet) => /^Q.{4}COMMIT\0$/s.test(packet);

/** For `proxyTo`. It shows `decide` each statement, with all that its transaction has sent so far. */
export function watching(decide) {
  return ({ cut }) => {
    let sent = '';
    return (packet) => {
      // Cutting a probe would have the source count as down, and the next requests would never reach it.
      if (!/^[QPB]/.test(packet) || /^Q.{4}SELECT 1\0$/s.test(packet)) return undefined;
      sent = packet.includes('BEGIN ISOLATION') ? packet : sent + packet;
      return decide({ packet, sent, cut });
    };
  };
}

/** A Backroom with no jobs, which reaches its home and its source through proxies. `wire.decide` rules their traffic. */
export async function startWired(sql, options = {}, source = undefined) {
  const [db, home] = [source ?? (await createSource('', false)), await createHome()];
  const wire: any = { decide: undefined };
  for (const [side, { url }] of Object.entries<any>({ source: db, home })) {
    wire[side] = await proxyTo(
      url,
      watching((statement) => wire.decide?.({ side, ...statement })),
    );
  }
  const backroom = await startBackroom({
    sql,
    database: { ...db, url: wire.source.url },
    home: { ...home, url: wire.home.url },
    published: false,
    options: { writable: true, jobs: false, actions: [PAY], ...options },
  });
  const pending = () => home.query('SELECT * FROM backroom.pending_writes');
  return {
    ...backroom,
    wire,
    pending,
    /** What the job does, until nothing is pending. */
    recover: () =>
      until(async () => {
        await home.query(`UPDATE backroom.pending_writes SET created_at = created_at - interval '1 minute'`);
        await backroom.app.get(PendingWrites).recover();
        return (await pending()).length === 0;
      }),
    /** Sends a request while the home is lost from the moment at which the source is told to commit. */
    async losingHome(request) {
      wire.decide = ({ side, packet, sent }) => {
        if (side === 'source' && isCommit(packet) && sent.includes('pg_current_xact_id')) wire.home.refuse();
      };
      try {
        return await request();
      } finally {
        wire.decide = undefined;
        wire.home.restore();
      }
    },
    async stop() {
      await backroom.stop();
      await Promise.all([wire.source.close(), wire.home.close(), home.drop(), source ?? db.drop()]);
    },
  };
}
