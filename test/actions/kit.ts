import { and, defineAction, where } from '../../src/index.js';
import { startBackroom } from '../support/app.js';
import { until } from '../support/waiting.js';

export const SCHEMA = `
  CREATE TABLE payments (
    id serial PRIMARY KEY, title text, batch text, region text NOT NULL DEFAULT 'eu', amount numeric NOT NULL DEFAULT 10,
    refunds integer NOT NULL DEFAULT 0, status text NOT NULL DEFAULT 'paid', seen integer,
    risk integer CHECK (risk < 10));
  CREATE TABLE desks (id integer PRIMARY KEY, name text, region text);
  INSERT INTO desks VALUES (1, 'Paris', 'eu'), (2, 'Boston', 'us');
  CREATE TABLE ledger (id serial PRIMARY KEY, payment_id integer, line integer, UNIQUE (line) DEFERRABLE INITIALLY DEFERRED);`;

const REGION = and(where('region', 'eq', { user: 'region' }));
const count = ({ record, update }) => update({ refunds: record.refunds + 1 });

/** Serves payments with a few actions. `scripted` does whatever `handler.run` is at the time. */
export async function startShop(moreActions = [], moreSql = '') {
  const handler = { run: count as any };
  const actions = [
    defineAction('payments', { name: 'scripted', run: (context) => handler.run(context) }),
    defineAction('payments', {
      name: 'refund',
      when: where('status', 'eq', 'paid'),
      approval: { when: where('amount', 'gt', 500), description: 'Over 500' },
      run: (context) => handler.run(context),
    }),
    ...moreActions,
  ];
  const clerk = { can: ['read'], actions: ['*'], approve: ['*'], scope: REGION, hidden: ['risk'] };
  const roles = [
    { name: 'clerk', permissions: { payments: clerk, desks: { can: ['read'], scope: REGION } } },
    { name: 'runner', permissions: { payments: { can: ['read'], actions: ['*'] } } },
    { name: 'approver', permissions: { payments: { can: ['read'], approve: ['*'] } } },
  ];
  const backroom = await startBackroom({ sql: SCHEMA + moreSql, options: { writable: true, actions, roles } });
  const { db, home, api } = backroom;
  let batches = 0;
  return {
    ...backroom,
    handler,
    count,
    user: (name, role, region = 'eu') => backroom.as({ email: `${name}@example.com`, role, attributes: { region } }),
    /** Adds payments that one query finds. */
    async payments(howMany, { amount = 10, region = 'eu' } = {}) {
      const batch = `batch ${++batches}`;
      const rows = await db.query(
        `INSERT INTO payments (title, batch, amount, region)
         SELECT 'Payment ' || n, $1, $2, $3 FROM generate_series(1, $4) n RETURNING id::text`,
        [batch, amount, region, howMany],
      );
      return { batch, keys: rows.map(({ id }) => id), query: { filter_group: and(where('batch', 'eq', batch)) } };
    },
    refunds: async (keys) =>
      (await db.query('SELECT refunds FROM payments WHERE id = ANY($1) ORDER BY id', [keys])).map((row) => row.refunds),
    events: (id) =>
      home.query(
        `SELECT * FROM backroom.audit_events WHERE details ->> 'run' = $1 AND action <> 'record.list' ORDER BY id`,
        [id],
      ),
    async ended(id) {
      let run;
      await until(async () => (run = (await api.get(`/api/action-runs/${id}`)).body).finished_at);
      return run;
    },
  };
}

export const act = (who, name, body, headers?) => who.post(`/api/resources/payments/actions/${name}`, body, headers);
export const outcomes = ({ results }) => results.map(({ status, code }) => code ?? status);
