import { and, defineAction, defineResource, where } from '../../src/index.js';
import { startBackroom } from '../support/app.js';
import { must } from '../support/small-business.js';
import { until } from '../support/waiting.js';

const SCHEMA = `
  CREATE TYPE state AS ENUM ('open', 'frozen', 'closed');
  CREATE TABLE desks (id integer PRIMARY KEY, name text, region text, currency text);
  INSERT INTO desks VALUES (1, 'Paris', 'eu', 'EUR'), (2, 'Tokyo', 'asia', 'JPY');
  CREATE TABLE accounts (
    id serial PRIMARY KEY, name text, region text NOT NULL DEFAULT 'eu', state state NOT NULL DEFAULT 'open',
    tier integer NOT NULL DEFAULT 1, note varchar(20), risk integer, iban text, desk_id integer REFERENCES desks,
    currency text DEFAULT 'EUR', cap integer, fee integer, deposit integer, seen_by text, seen_at timestamptz(0),
    seen_on date, level integer, extra jsonb, doubled integer GENERATED ALWAYS AS (risk * 2) STORED)`;

const fields = {
  tier: { format: { kind: 'labels', names: { 1: 'Basic', 2: 'Silver', 3: 'Gold' } } },
  cap: { format: { kind: 'money', scale: 2, currency: 'EUR' } },
  fee: { format: { kind: 'money', scale: 2, currency_field: 'currency' } },
  deposit: { format: { kind: 'money', scale: 2, currency_field: 'desk.currency' } },
} as const;

const REGION = and(where('region', 'eq', { user: 'region' }));
const desks = { can: ['read'], scope: REGION };
const limits = { scope: REGION, hidden: ['risk'], masked: ['iban'], locked: ['state'] };
const roles = Object.entries({
  lead: { accounts: { can: ['read', 'update'], actions: ['*'], manage: ['actions'], ...limits }, desks },
  clerk: { accounts: { can: ['read', 'update'], ...limits }, desks },
  runner: { accounts: { can: ['read'], actions: ['*'], ...limits }, desks },
  approver: { accounts: { can: ['read'], approve: ['*'] }, desks },
  stylist: { '*': { can: ['read', 'update'], manage: ['layouts', 'actions'] } },
  onlooker: { '*': { can: ['read'], actions: ['*'], manage: ['actions'] } },
}).map(([name, permissions]) => ({ name, permissions }));

export const run = (who, name, body) => who.post(`/api/resources/accounts/actions/${name}`, body);
export const offered = async (who) =>
  (await who.get('/api/resources')).body.data.find(({ name }) => name === 'accounts').actions;
export const entryOf = (who, name) => who.get(`/api/registry/actions/accounts%2F${name}`);

/** Serves accounts, and a user of each role. */
export async function startAccounts(more = {}) {
  const options = {
    writable: true,
    roles,
    resources: [defineResource('accounts', { fields })],
    actions: [defineAction('accounts', { name: 'audit', run: () => 'In code' })],
  };
  const backroom = await startBackroom({ sql: SCHEMA, options, ...more });
  const { api, db } = backroom;
  const users: any = {};
  for (const { name: role } of roles)
    users[role] = await backroom.as({ email: `${role}@example.com`, role, attributes: { region: 'eu', desk: 1 } });
  const versionOf = async (name) => (await entryOf(api, name)).body.version ?? null;
  const save = async (definition, who = api) =>
    who.post('/api/registry/changes', {
      changes: [
        {
          kind: 'actions',
          definition: { resource: 'accounts', ...definition },
          version: await versionOf(definition.name),
        },
      ],
    });
  return {
    ...backroom,
    ...users,
    save,
    define: (definition, who = api) => must(save(definition, who)),
    remove: async (name, who = api) =>
      who.post('/api/registry/changes', {
        changes: [{ kind: 'actions', name: `accounts/${name}`, definition: null, version: await versionOf(name) }],
      }),
    /** Adds an account for each of these, and gives their keys. */
    async accounts(...rows) {
      const keys = [];
      for (const row of rows) {
        const values = { name: 'An account', ...row };
        const places = Object.keys(values).map((_, index) => `$${index + 1}`);
        const text = `INSERT INTO accounts (${Object.keys(values).join()}) VALUES (${places.join()}) RETURNING id::text`;
        keys.push((await db.query(text, Object.values(values)))[0].id);
      }
      return keys;
    },
    column: async (name, keys) =>
      (await db.query(`SELECT ${name} AS value FROM accounts WHERE id = ANY($1) ORDER BY id`, [keys])).map(
        ({ value }) => value,
      ),
    async ended(id) {
      let found;
      await until(async () => (found = (await api.get(`/api/action-runs/${id}`)).body).finished_at);
      return found;
    },
  };
}
