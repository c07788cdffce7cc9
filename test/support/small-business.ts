import { and, defineAction, where } from '../../src/index.js';

/** A few tables with a column of each common type, for tests that use every part of Backroom at once. */
export const SMALL_BUSINESS = `
  CREATE TYPE tier AS ENUM ('basic', 'gold');
  CREATE TABLE teams (id int PRIMARY KEY, name text NOT NULL);
  CREATE TABLE customers (
    id bigserial PRIMARY KEY, name text NOT NULL, region text, iban varchar(34), memo text, balance numeric(20,4),
    score float8, born_on date, seen_at timestamptz, calls_at time, active boolean NOT NULL DEFAULT true, tier tier,
    ref uuid, labels text[], extra jsonb, team_id int REFERENCES teams, scan bytea);
  CREATE TABLE tags (code text PRIMARY KEY);
  CREATE TABLE customer_tags (
    customer_id bigint REFERENCES customers ON DELETE CASCADE, tag_code text REFERENCES tags, PRIMARY KEY (customer_id, tag_code));
  CREATE TABLE rates (day date, currency text, rate numeric, PRIMARY KEY (day, currency));
  INSERT INTO teams VALUES (1, 'North'), (2, 'South');
  INSERT INTO customers (name, region, iban, memo, balance, score, born_on, seen_at, tier, team_id)
  SELECT 'Zoë ' || n, (ARRAY['south', 'north'])[n % 2 + 1], 'FR763000600001123456789482' || n, 'memo ' || n, n * 100.0001,
    n / 3.0, date '1990-01-01' + n, timestamptz '2024-03-01 09:30:12.123456Z' + n * interval '1 day', 'basic', 2 - n % 2
  FROM generate_series(1, 8) n;
  INSERT INTO tags VALUES ('vip');
  INSERT INTO rates VALUES ('2024-03-01', 'USD', 1.08)`;

export const ACTIONS = [
  defineAction('customers', {
    name: 'annotate',
    form: {
      text: { type: 'text', required: true },
      times: { type: 'integer' },
      amount: { type: 'decimal', scale: 2 },
      on: { type: 'date' },
      loud: { type: 'boolean' },
      cause: { type: 'choice', choices: ['call', 'letter'] },
      team: { type: 'record', resource: 'teams' },
    },
    run: async ({ input, update }) => {
      await update({ memo: input.text });
      return `Noted ${input.text}.`;
    },
  }),
  defineAction('customers', { name: 'promote', approval: true, run: ({ update }) => update({ tier: 'gold' }) }),
  defineAction('customers', {
    name: 'attach',
    form: { scan: { type: 'file', required: true } },
    run: ({ input, update }) => update({ scan: input.scan }),
  }),
];

const EVERYTHING = ['read', 'create', 'update', 'delete', 'export', 'import', 'reveal'];

/** May do anything to the customers of the user's own region. */
export const CLERK_PERMISSIONS = {
  customers: {
    can: EVERYTHING,
    actions: ['annotate', 'promote', 'attach'],
    approve: ['promote'],
    scope: and(where('region', 'eq', { user: 'region' })),
    hidden: ['score'],
    masked: ['iban'],
  },
  teams: { can: ['read'] },
  tags: { can: ['read'] },
  customer_tags: { can: EVERYTHING },
  rates: { can: EVERYTHING },
};

export const CLERK = { email: 'clerk@example.com', role: 'clerk', attributes: { region: 'north' } };

/** Runs the action that takes a file. */
export async function attachScan(api) {
  const path = '/api/resources/customers/uploads?action=attach&field=scan&name=scan.pdf';
  const scan = await must(api.post(path, '%PDF-1.4', { 'content-type': 'application/pdf' }));
  return must(api.post('/api/resources/customers/actions/attach', { keys: ['7'], input: { scan } }));
}

/** The body of an answer that has to be a success. */
export async function must(request) {
  const { status, body, text } = await request;
  if (status >= 300) throw new Error(`Expected a success, and got ${status}: ${text}`);
  return body;
}
