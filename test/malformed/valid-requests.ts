import { z } from 'zod';
import { and, or, where } from '../../src/index.js';
import { PASSWORD } from '../support/app.js';
import { attachScan, CLERK, CLERK_PERMISSIONS, must } from '../support/small-business.js';

let serial = 0;
const fresh = () => `name-${++serial}`;

const CUSTOMERS = '/api/resources/customers';
const CONFIG = 'version: 1\nlayouts: [{ resource: customers, fields: { name: { help: In full } } }]\n';
const SUGGESTION = 'timestamps:visits';
const filter_group = and(
  where('balance', 'between', 0, '9999'),
  or(where('seen_at', 'within', 'past'), where('born_on', 'lt', '2024-01-01'), where('team.name', 'contains', 'o')),
);
const rule = { filter_group, search: 'zoe', time_zone: 'Europe/Paris' };
const sort = [{ property: 'seen_at', direction: 'desc' }];
const query = { ...rule, sort, fields: ['name', 'team.name'], pagination: { per_page: 2, page: 1 } };
const measure = { function: 'sum', property: 'balance' };
const month = { property: 'seen_at', bucket: 'month' };
const chart = { name: 'Sum', type: 'line', resource: 'customers', query: rule, measure, group_by: month };
const input = { text: 'Hi', times: 2, amount: '1.50', on: '2024-03-01', loud: true, cause: 'call', team: '1' };
const values = {
  ...{ name: 'Zoë', region: 'north', balance: '1.5', born_on: '1990-01-01', seen_at: '2024-03-01T09:30:00' },
  ...{ calls_at: '09:30', active: true, tier: 'gold', labels: ['a'], extra: { a: [1] }, team_id: 1 },
  scan: `\\x${'25'.repeat(200)}`,
};
const shared_with = ['clerk'];
const view = () => ({ name: fresh(), resource: 'customers', query, shared_with });
const segment = () => ({ label: 'Some', freshness: 'scheduled', every_seconds: 3600, shared_with });
const user = () => ({ ...CLERK, email: `${fresh()}@example.com`, password: PASSWORD });
const dashboard = () => ({ name: fresh(), shared_with, charts: [chart] });
const definitions = () => ({
  settings: { name: fresh(), table: 'customers', fields: { extra: { secretPaths: [['pin']] } } },
  segments: { ...segment(), resource: 'customers', ...rule, sort, name: fresh() },
  roles: { name: fresh(), permissions: CLERK_PERMISSIONS },
  views: view(),
  dashboards: dashboard(),
  layouts: {
    ...{ resource: 'customers', role: 'admin', label_field: 'name', columns: ['name', 'team.name'], sort },
    quick_filters: [{ label: 'Some', filter_group }],
    fields: { balance: { label: 'Owed', help: 'In euros', format: { kind: 'money', currency: 'EUR' } } },
    figures: [{ property: 'balance' }, { label: 'Tags', relation: 'tags' }],
    sections: [{ label: 'Who', fields: ['name', 'team'] }],
    related: [{ relation: 'tags', columns: ['$self'] }],
  },
  menus: { role: 'clerk', groups: [{ label: 'Work', icon: 'building', items: [{ resource: 'customers' }] }] },
  actions: {
    ...{ resource: 'customers', name: fresh(), shortcut: true, when: filter_group, approval: { when: filter_group } },
    form: [{ name: 'amount', required: true, min: 0 }],
    set: [
      { field: 'balance', answer: 'amount' },
      { field: 'seen_at', now: true },
      { field: 'tier', value: 'gold' },
    ],
  },
});

/** A route gets any of those that its schema accepts. Those with a pattern are for such paths alone. */
const bodies = ({ email }) => [
  [{ ...query, exact: true }, /count$/],
  [{ ...rule, group_by: [month], measures: [measure], order_by: [{ measure: 0 }], limit: 5 }],
  [{ ...query, pagination: undefined, except: ['3'], limit: 5 }],
  [{ keys: ['1', '3'], fields: ['name'] }],
  [query, /(query|aggregate)$/],
  [{ ...rule, sort }, /neighbours$/],
  [{ values, reason: 'A call', time_zone: 'Europe/Paris' }],
  [{ values: { region: 'north' }, previous: { region: 'north' } }],
  [{ keys: ['1', '3'], input, reason: 'A call', expected_count: 2 }],
  [{ query: { filter_group: and(where('id', 'lt', 4)) }, except: ['3'], input }],
  [{ resource: 'customers', query, kind: 'list', analyze: true }],
  [{ ...segment(), resource: 'customers', ...rule, sort }, /segments\/:/],
  [{ ...segment(), resource: 'customers', ...rule, sort, name: fresh() }, /segments$/],
  [{ ...segment(), name: fresh() }, /segment$/],
  [{ name: fresh(), permissions: CLERK_PERMISSIONS }, /roles$/],
  [{ permissions: CLERK_PERMISSIONS }],
  [{ name: fresh(), shared_with }, /dashboards/],
  [{ name: fresh(), days: 30 }],
  [{ email, password: PASSWORD }, /auth/],
  [{ current_password: PASSWORD, new_password: 'a newer password' }],
  [{ field: 'iban', reason: 'A call' }],
  [{ reason: 'A call' }, /reveal$/],
  [{ ids: [SUGGESTION], force: true }],
  ...Object.entries(definitions()).map(([kind, definition]) => [{ changes: [{ kind, definition, version: null }] }]),
  [{ force: true }, /changes\/:id\/undo$/],
  [{ text: 'zoe' }],
  [{ comment: 'Seen' }],
  ...[view(), user(), dashboard(), chart].map((body) => [body]),
];

const QUERIES = [
  [
    /\/:resource(\/link)?$/,
    { 'balance.gte': '1', 'seen_at.lt': '2030-01-01', sort: '-name', per_page: '2', page: '1', time_zone: 'UTC' },
  ],
  [/uploads$/, { field: 'scan', name: 'scan.pdf' }],
  [/segment-from-list$/, { label: 'Listed', field: 'id' }],
];

const post = (api, path, body) => must(api.post(path, body));
const saveShortcut = (api) =>
  post(api, '/api/registry/changes', {
    changes: [{ kind: 'actions', definition: definitions().actions, version: null }],
  });
const awaiting = (api) => post(api, `${CUSTOMERS}/actions/promote`, { keys: ['1'] });

/** Makes what a path's parameter names, by the word before it. `made` holds the parameters to its left. */
const MAKERS = {
  resources: () => 'customers',
  actions: () => 'annotate',
  suggestions: async ({ admin }) => (await post(admin, `/api/suggestions/${SUGGESTION}/undo`)).id,
  documents: () => 'scan',
  relations: () => 'tags',
  ':relation': () => 'vip',
  records: async ({ api }) => (await post(api, `${CUSTOMERS}/records`, { values })).key,
  notes: async ({ api }, made) => (await post(api, `${CUSTOMERS}/records/${made.key}/notes`, { text: 'Hi' })).id,
  downloads: async ({ api }) => (await post(api, `${CUSTOMERS}/downloads`, {})).id,
  views: async ({ api }) => (await post(api, '/api/views', view())).id,
  dashboards: async ({ api }) => (await post(api, '/api/dashboards', dashboard())).id,
  charts: async ({ api }, made) => (await must(api.get(`/api/dashboards/${made.id}`))).charts[0].id,
  segments: async ({ admin }) =>
    (await post(admin, '/api/segments', { name: fresh(), resource: 'customers', ...rule })).name,
  roles: async ({ admin }) => (await post(admin, '/api/roles', { name: fresh(), permissions: {} })).name,
  registry: () => 'actions',
  ':kind': async ({ admin }) => encodeURIComponent((await saveShortcut(admin)).data[0].name),
  changes: async ({ admin }) => (await saveShortcut(admin)).change,
  users: async ({ newUser }) => (await newUser()).id,
  tokens: async ({ api, admin }, made) =>
    (await must(made.id ? admin.get(`/api/users/${made.id}/tokens`) : api.get('/api/auth/tokens'))).data[0].id,
  'action-runs': async ({ api }, _, path) => (await (path.includes('documents') ? attachScan : awaiting)(api)).id,
  approvals: async ({ api, other }, _, path) => (await awaiting(path.endsWith('cancel') ? api : other)).id,
};

/** The path's parameters, naming things that exist. */
export async function makeParts({ path }, people) {
  const made = {};
  for (const [, kind, name] of path.matchAll(/(?=\/([^/]+)\/:(\w+))/g))
    made[name] = (await MAKERS[kind]?.(people, made, path)) ?? '1';
  return made;
}

/** Requests that `route` takes. A route that no body here suits gets an empty one. */
export function validRequests(route, parts, account) {
  const suits = ([body, pattern]) =>
    (pattern?.test(route.path) ?? true) && route.body.safeParse(JSON.parse(JSON.stringify(body))).success;
  const suited = route.body
    ? bodies(account)
        .filter(suits)
        .map(([body]) => body)
    : [undefined];
  const given = QUERIES.find(([pattern]) => pattern.test(route.path))?.[1] ?? {};
  const declared = route.query && z.toJSONSchema(route.query, { io: 'input', unrepresentable: 'any' }).properties;
  return (suited.length ? suited : [{}]).map((json) => ({
    ...{ method: route.method, path: route.path, parts, json, headers: {} },
    query: Object.entries(given),
    parameters: Object.keys({ ...given, ...declared }),
    bytes: route.upload && Buffer.from(route.path.startsWith('/api/config') ? CONFIG : 'id,name\n1,Zoë\n'),
  }));
}
