import fc from 'fast-check';
import { and, defineAction, where } from '../../src/index.js';
import { AuditLog } from '../../src/modules/core/audit/audit-log.js';
import { SizesService } from '../../src/modules/features/charts/sizes/sizes.service.js';
import { startBackroom } from '../support/app.js';

const SCHEMA = `
  CREATE EXTENSION citext;
  CREATE EXTENSION hstore;
  CREATE EXTENSION ltree;
  CREATE TABLE agents (id int PRIMARY KEY, name text);
  CREATE TABLE customers (id int PRIMARY KEY, name text, region text, tax_id text, iban text, api_token text,
    tax_upper text GENERATED ALWAYS AS (upper(tax_id)) STORED,
    iban_head text GENERATED ALWAYS AS (repeat(left(iban, 3), 4)) STORED,
    name_scan bytea GENERATED ALWAYS AS (repeat(name, 99)::bytea) STORED,
    tax_scan bytea GENERATED ALWAYS AS (repeat(tax_id, 99)::bytea) STORED,
    iban_scan bytea GENERATED ALWAYS AS (repeat(iban, ascii(iban))::bytea) STORED);
  CREATE TABLE orders (id int PRIMARY KEY, customer_id int REFERENCES customers, agent_id int REFERENCES agents,
    channel text, amount int, note text, memo text);
  CREATE TABLE disputes (id int PRIMARY KEY, order_id int REFERENCES orders, note text);
  CREATE TABLE watchers (agent_id int REFERENCES agents, customer_id int REFERENCES customers,
    PRIMARY KEY (agent_id, customer_id));
  CREATE TABLE cards (id int PRIMARY KEY, customer_id int REFERENCES customers, holder citext, tags hstore, path ltree,
    note text, scan text);
  CREATE TABLE old_cards (PRIMARY KEY (id)) INHERITS (cards);
  CREATE TABLE charges (id int PRIMARY KEY, card_id int REFERENCES cards ON DELETE CASCADE, channel text);
  CREATE TABLE alerts (id int PRIMARY KEY, card_id int REFERENCES cards ON DELETE SET NULL)`;

const PAGE_BYTES = 200_000;

const RESOURCES = [
  {
    table: 'customers',
    labelField: 'tax_id',
    defaultSort: { property: 'tax_id' },
    computed: {
      tax_tag: { type: 'text', sql: (row) => `upper(${row}.tax_id)` },
      bank: { type: 'text', sql: (row) => `left(${row}.iban, 4)` },
      spent: { type: 'integer', sql: (row) => `(SELECT sum(amount) FROM orders WHERE customer_id = ${row}.id)` },
      shout: { type: 'text', sql: (row) => `upper(${row}.name)` },
    },
    virtual: {
      taxed: { when: where('tax_id', 'exist') },
      buyer: { when: where('orders', 'exist') },
    },
    parameters: { tax: { filter: (value) => where('tax_id', 'eq', value) } },
  },
  { table: 'orders', searchable: ['note', 'memo', 'customer.name', 'customer.iban', 'agent.name'] },
];

const ACTIONS = [
  defineAction('orders', { name: 'flag', when: where('note', 'exist'), approval: true, run: () => {} }),
  defineAction('orders', { name: 'close', approval: true, run: () => {} }),
];

/** The administrator's requests: for every order, and for those alone that the clerk does not see. */
export const REQUESTS = {
  '00000000-0000-4000-8000-000000000001': and(),
  '00000000-0000-4000-8000-000000000002': and(where('channel', 'eq', 'phone')),
};

export const PERMISSIONS = {
  agents: { can: ['read'] },
  customers: {
    can: ['read', 'export'],
    scope: and(where('region', 'eq', { user: 'region' })),
    hidden: ['tax_id'],
    masked: ['iban'],
    manage: ['layouts', 'segments'],
  },
  orders: {
    can: ['read', 'export'],
    scope: and(where('channel', 'eq', 'web')),
    hidden: ['memo', 'agent_id'],
    actions: ['*'],
    approve: ['*'],
    manage: ['segments'],
  },
  cards: {
    can: ['read', 'export', 'delete'],
    scope: and(where('customer.region', 'eq', { user: 'region' })),
    hidden: ['holder', 'scan'],
    masked: ['tags'],
  },
  charges: { can: ['read', 'delete'], scope: and(where('channel', 'eq', 'web')) },
};

export const SEGMENTS = {
  large: { resource: 'orders', filter_group: and(where('amount', 'gte', 2)), freshness: 'live' },
  'of-ash': { resource: 'orders', filter_group: and(where('customer.name', 'eq', 'ash')) },
  sorted: { resource: 'orders', filter_group: and(), sort: [{ property: 'customer.name' }] },
  'by-memo': { resource: 'orders', filter_group: and(where('memo', 'exist')), shared_with: ['clerk'] },
  searched: { resource: 'orders', filter_group: and(), search: 'elm', shared_with: ['clerk'] },
  buyers: { resource: 'customers', filter_group: and(where('orders', 'exist')) },
  selling: { resource: 'agents', filter_group: and(where('orders', 'exist')) },
};

export const VIEWS = {
  'by customer': { resource: 'orders', query: { segment: 'large', sort: { property: 'customer.name' } } },
  'with memo': { resource: 'orders', query: { fields: ['memo'] } },
  elms: { resource: 'customers', query: { search: 'elm' } },
};

const quick = (property) => ({ label: `With ${property}`, filter_group: and(where(property, 'exist')) });

/** They put what the clerk may not see wherever a layout can. */
const LAYOUTS = [
  {
    resource: 'customers',
    label_field: 'iban',
    columns: ['name', 'tax_id', 'iban', 'spent'],
    sort: { property: 'iban' },
    quick_filters: ['name', 'tax_id', 'taxed'].map(quick),
    figures: [
      { property: 'spent' },
      { relation: 'orders', function: 'sum', property: 'amount' },
      { relation: 'orders', filter_group: and(where('memo', 'exist')) },
      { relation: 'orders', function: 'max', property: 'agent_id' },
    ],
    related: [
      { relation: 'orders', columns: ['note', 'memo', 'agent'], sort: { property: 'memo' } },
      { relation: 'cards', filter_group: and(where('holder', 'eq', 'elm')) },
    ],
  },
  {
    resource: 'orders',
    role: 'clerk',
    label_field: 'memo',
    sort: { property: 'customer.tax_id' },
    figures: [{ property: 'customer.name' }, { property: 'customer.tax_id' }, { relation: 'disputes' }],
  },
];

export const WORDS = ['ash', 'elm', 'oak'];
const word = fc.constantFrom(...WORDS, null);
const small = fc.integer({ min: 1, max: 3 });
const exactly = (count, arbitrary) => fc.array(arbitrary, { minLength: count, maxLength: count });

// Rows 1 to 6 of each table are seen. The orders among them may belong to customers 7 and 8, who are not.
export const seenPart = fc.record({
  customers: exactly(6, word),
  orders: exactly(6, fc.record({ customer_id: fc.integer({ min: 1, max: 8 }), amount: small, note: word })),
});

const unseenOrder = fc.record({ customer_id: fc.integer({ min: 1, max: 8 }), amount: small, note: word });

export const unseenPart = fc.record({
  customers: fc.array(word, { minLength: 2, maxLength: 12, size: 'max' }),
  orders: fc.array(unseenOrder, { maxLength: 12, size: 'max' }),
  customerFields: exactly(18, fc.record({ tax_id: word, api_token: word, bank: fc.constantFrom(...WORDS) })),
  orderFields: exactly(18, fc.record({ memo: word, agent_id: small })),
  disputes: fc.array(fc.record({ order_id: fc.integer({ min: 1, max: 6 }), note: word })),
  watchers: fc.uniqueArray(fc.integer({ min: 1, max: 8 })),
  cards: exactly(8, fc.record({ holder: fc.constantFrom(...WORDS), isLarge: fc.boolean() })),
  // Card 1 always has dependents that are not seen, since the refusal to delete it has to tell that much.
  dependents: fc.array(fc.constantFrom('charges', 'alerts'), { minLength: 1, maxLength: 8, size: 'max' }),
});

function rowsOf(seen, unseen) {
  const numbered = (rows) => rows.map((row, index) => ({ id: index + 1, ...row }));
  const cards = numbered(unseen.cards).map(({ id, holder, isLarge }) => {
    // A write reads its whole row for the audit log, so it is refused for a hidden cell's size. Card 1 is written to.
    const large = isLarge && id > 1 ? 'x'.repeat(PAGE_BYTES + 1) : holder;
    const shown = id <= 6 ? { path: `top.${WORDS[id % 3]}`, note: 'ash' } : { path: `top.${holder}`, note: large };
    return { id, customer_id: id, holder, tags: `a=>${holder}`, scan: large, ...shown };
  });
  const dependents = (table) => unseen.dependents.filter((name) => name === table).map(() => ({ card_id: 1 }));
  return {
    agents: numbered(WORDS.map((name) => ({ name }))),
    customers: numbered(
      [...seen.customers, ...unseen.customers].map((name, index) => {
        const { bank, ...fields } = unseen.customerFields[index];
        return { name, region: index < 6 ? 'north' : 'south', iban: `${bank}-00000000-100${index % 10}`, ...fields };
      }),
    ),
    orders: numbered(
      [...seen.orders, ...unseen.orders].map((order, index) => ({
        ...order,
        channel: index < 6 ? 'web' : 'phone',
        ...unseen.orderFields[index],
      })),
    ),
    disputes: numbered(unseen.disputes),
    watchers: unseen.watchers.map((customer_id) => ({ agent_id: 1, customer_id })),
    cards: cards.filter(({ id }) => id <= 2 || id === 7),
    old_cards: cards.filter(({ id }) => id > 2 && id !== 7),
    charges: numbered([...[1, 2].map((card_id) => ({ card_id, channel: 'web' })), ...dependents('charges')]),
    alerts: numbered(dependents('alerts')),
  };
}

async function succeed(request) {
  const { status, text } = await request;
  if (status >= 300) throw new Error(text);
}

/** A server whose rows can be replaced, and a clerk who sees only part of them. */
export async function startWorld(apart) {
  // So low that tables of this size get estimates.
  const options = {
    resources: RESOURCES,
    actions: ACTIONS,
    writable: true,
    limits: { exactCount: 7, pageBytes: PAGE_BYTES },
  };
  const backroom = await startBackroom({ sql: SCHEMA, options, apart });
  const { api, db, home, app } = backroom;
  await succeed(api.post('/api/roles', { name: 'clerk', permissions: PERMISSIONS }));
  for (const [name, segment] of Object.entries(SEGMENTS))
    await succeed(api.post('/api/segments', { name, ...segment }));
  for (const [name, view] of Object.entries(VIEWS)) {
    await succeed(api.post('/api/views', { name, ...view, shared_with: ['*'] }));
  }
  const charts = ['amount', 'memo', 'customer.iban'].map((property) => {
    return { name: property, type: 'bar', resource: 'orders', group_by: { property } };
  });
  await succeed(api.post('/api/dashboards', { name: 'Orders', shared_with: ['*'], charts }));
  const changes = LAYOUTS.map((definition) => ({ kind: 'layouts', definition, version: null }));
  await succeed(api.post('/api/registry/changes', { changes }));
  const clerk = await backroom.as({ email: 'clerk@example.com', role: 'clerk', attributes: { region: 'north' } });

  async function fill(seen, unseen) {
    const tables = rowsOf(seen, unseen);
    await db.query(`TRUNCATE ${Object.keys(tables).join()}`);
    for (const [table, rows] of Object.entries(tables)) {
      const columns = Object.keys(rows[0] ?? {}).join();
      if (!columns) continue;
      const insert = `INSERT INTO ${table} (${columns}) SELECT ${columns} FROM json_populate_recordset(NULL::${table}, $1)`;
      await db.query(insert, [JSON.stringify(rows)]);
    }
    await db.query(`ANALYZE ${Object.keys(tables).join()}`);
    const changes = tables.customers.flatMap(({ id, name, tax_id, iban }) => {
      const change = (after) => ({
        action: 'record.update',
        resource: 'customers',
        keys: [`${id}`],
        before: {},
        after,
      });
      return [change({ name, tax_id, iban }), ...(tax_id ? [change({ tax_id })] : [])];
    });
    await app.get(AuditLog).recordNow({}, changes);
    await Promise.all(
      Object.keys(SEGMENTS).map((name) => succeed(api.post(`/api/segments/${name}/refresh?wait=true`))),
    );
    await home.query('TRUNCATE backroom.action_runs, backroom.action_targets');
    for (const [id, filter_group] of Object.entries(REQUESTS)) {
      const { body } = await api.post('/api/resources/orders/actions/close', { query: { filter_group } });
      await home.query('UPDATE backroom.action_runs SET id = $1 WHERE id = $2', [id, body.id]);
      await home.query('UPDATE backroom.action_targets SET run_id = $1 WHERE run_id = $2', [id, body.id]);
    }
    await home.query('DELETE FROM backroom.segment_sizes');
    await app.get(SizesService).record();
  }

  const grant = (permissions) => succeed(api.put('/api/roles/clerk', { permissions }));
  return { clerk, fill, grant, stop: backroom.stop };
}
