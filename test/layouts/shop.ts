import { and, defineAction, where } from '../../src/index.js';
import { ADMIN, startBackroom } from '../support/app.js';

const SCHEMA = `
  CREATE TABLE customers (id int PRIMARY KEY, name text NOT NULL, code text, tier text, salary int, iban text,
    credit int, site text, photo bytea);
  CREATE TABLE orders (id int PRIMARY KEY, customer_id int REFERENCES customers, state text, total numeric(10, 2),
    currency text, margin int);
  CREATE TABLE probes (id int PRIMARY KEY, customer_id int REFERENCES customers);
  INSERT INTO customers VALUES
    (1, 'Ada', 'C-3', 'gold', 900, 'FR7630001007941234567890185', 15000),
    (2, 'Bob', 'C-1', 'iron', 100, 'DE89370400440532013000', 5000),
    (3, 'Cyd', 'C-2', 'gold', 500, NULL, 20000);
  INSERT INTO orders VALUES
    (1, 1, 'open', 10, 'EUR', 1), (2, 1, 'open', 30, 'EUR', 2), (3, 1, 'paid', 7, 'USD', 3),
    (4, 1, 'draft', 1000, 'EUR', 4), (5, 2, 'paid', 5, 'EUR', 5)`;

const narrow = (more = {}) => ({
  customers: {
    can: ['read', 'update', 'export', 'import'],
    hidden: ['salary'],
    masked: ['iban'],
    actions: ['call'],
    ...more,
  },
  orders: { can: ['read'], hidden: ['margin'], scope: and(where('state', 'not_eq', 'draft')) },
});

export const is = (property, ...values) => and(where(property, 'eq', ...values));

/** Customers and their orders. A clerk and a lead see part of them, and the lead manages the customers' layouts. */
export async function startShop(options = {}) {
  const backroom = await startBackroom({
    sql: SCHEMA,
    options: {
      writable: true,
      resources: [{ table: 'orders', fields: { total: { format: { kind: 'money', currency_field: 'currency' } } } }],
      actions: ['call', 'promote', 'sue'].map((name) => defineAction('customers', { name, run: () => {} })),
      roles: [
        { name: 'clerk', permissions: narrow() },
        { name: 'lead', permissions: narrow({ manage: ['layouts'] }) },
        { name: 'chief', permissions: { '*': { can: ['read'], manage: ['layouts'] }, probes: { can: [] } } },
      ],
      ...options,
    },
  });
  const { api } = backroom;
  const [clerk, lead, chief] = await Promise.all(
    ['clerk', 'lead', 'chief'].map((role) => backroom.as({ email: `${role}@example.com`, role })),
  );
  const entries = async (who = api) => (await who.get('/api/registry')).body.data;
  const entry = async (kind, name, who = api) =>
    (await entries(who)).find((one) => one.kind === kind && one.name === name);
  /** Over whatever is stored. A null `definition` deletes. */
  const send = async (kind, name, definition, who = api) => {
    const version = (await entry(kind, name))?.version ?? null;
    return who.post('/api/registry/changes', { changes: [{ kind, name, definition, version }] });
  };
  const sendLayout = (parts, who = api) => {
    const layout = { resource: 'customers', ...parts };
    return send('layouts', [layout.resource, layout.role ?? []].flat().join('/'), layout, who);
  };
  const sendMenu = (menu, who = api) => send('menus', menu.role ?? '*', menu, who);
  const saving = (sending) => async (definition, who?) => {
    const { status, text } = await sending(definition, who);
    if (status !== 200) throw new Error(text);
  };
  return {
    ...{ ...backroom, admin: ADMIN, clerk, lead, chief, entry, send, sendLayout, sendMenu },
    layOut: saving(sendLayout),
    setMenu: saving(sendMenu),
    described: async (who, name = 'customers') =>
      (await who.get('/api/resources')).body.data.find((one) => one.name === name),
    async clear() {
      const stored = (await entries()).filter(({ kind, version }) => ['layouts', 'menus'].includes(kind) && version);
      const changes = stored.map(({ kind, name, version }) => ({ kind, name, version, definition: null }));
      if (changes.length > 0) await api.post('/api/registry/changes', { changes });
    },
  };
}

/** Every part of a layout, naming only what a clerk sees. */
export const OPEN = {
  label: 'Clients',
  columns: ['name', 'tier'],
  quick_filters: [{ label: 'Gold', filter_group: is('tier', 'gold') }],
  fields: { tier: { label: 'Level', help: 'Set each January.' } },
  figures: [{ property: 'tier' }, { label: 'Spent', relation: 'orders', function: 'sum', property: 'total' }],
  sections: [{ label: 'Who', fields: ['name', 'tier'] }],
  related: [{ relation: 'orders', label: 'Unpaid', columns: ['id', 'total'], filter_group: is('state', 'open') }],
  actions: ['call'],
};

/** `OPEN`, with something that a clerk may not see in each place where it can stand. */
export const CLOSED = {
  ...OPEN,
  label_field: 'iban',
  columns: ['name', 'salary', 'tier'],
  sort: [{ property: 'tier' }, { property: 'salary' }],
  quick_filters: [
    { label: 'Rich', filter_group: and(where('salary', 'gt', 400)) },
    ...OPEN.quick_filters,
    { label: 'That account', filter_group: is('iban', 'DE89370400440532013000') },
    { label: 'Good margin', filter_group: and(where('orders', 'some', and(where('margin', 'gt', 2)))) },
  ],
  fields: { ...OPEN.fields, salary: { label: 'Pay', help: 'Before tax.' }, probes: { label: 'Inquiries' } },
  figures: [
    ...OPEN.figures,
    { property: 'salary' },
    { relation: 'probes' },
    { relation: 'orders', function: 'avg', property: 'margin' },
    { relation: 'orders', filter_group: is('margin', 1) },
  ],
  sections: [
    { label: 'Pay', fields: ['salary'] },
    { label: 'Who', fields: ['name', 'tier', 'salary'] },
  ],
  related: [
    { relation: 'probes' },
    { ...OPEN.related[0], columns: ['id', 'margin', 'total'], sort: { property: 'margin' } },
  ],
  actions: ['sue', 'call'],
};
