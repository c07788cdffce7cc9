import { Ajv } from 'ajv';
import { parse, stringify } from 'yaml';
import { startBackroom } from '../support/app.js';
import { must } from '../support/small-business.js';
import { configure, exportOf, send, SHOP } from './shop.js';

const AUDITOR = { name: 'auditor', permissions: { cards: { can: ['read'] } } };
let staging, production, file;

beforeAll(async () => {
  staging = await startBackroom({ sql: SHOP, options: { writable: true } });
  production = await startBackroom({ sql: SHOP, options: { writable: true, roles: [AUDITOR] } });
  await configure(staging.api);
  file = await exportOf(staging.api);
});
afterAll(() => Promise.all([staging?.stop(), production?.stop()]));
beforeEach(() => must(apply('version: 1\nroles: []', '?prune=true')));

const diff = (text, query = '') => send(production.api, `diff${query}`, text);
const apply = (text, query = '', headers = {}) => send(production.api, `apply${query}`, text, headers);
const effects = ({ data }) => data.map(({ effect, kind }) => `${effect} ${kind}`);
const faults = ({ body }) => body.faults.map(({ line, detail }) => `${line} ${detail}`);
const traces = () =>
  production.home.query(`SELECT (SELECT count(*) FROM backroom.definition_versions) AS versions,
    (SELECT count(*) FROM backroom.audit_events WHERE action ~ '(create|update|delete)$') AS events`);
const segment = (property, values) => `
  - name: some
    resource: cards
    freshness: per_request
    filter_group: { conditional: and, expressions: [{ property: ${property}, operator: eq, values: ${values} }] }`;

test('an export holds every kind, with no id, time or user, and meets the JSON Schema', async () => {
  const { version, ...lists } = parse(file);
  expect(version).toBe(1);
  expect(Object.entries<any>(lists).map(([kind, list]) => `${kind} ${list.length}`)).toEqual(
    ['settings', 'segments', 'actions', 'roles', 'views', 'dashboards', 'layouts', 'menus'].map((kind) => `${kind} 1`),
  );
  expect(file).not.toMatch(/[\da-f]{8}-[\da-f]{4}|\d{4}-\d\d-\d\d|@/);
  const isValid = new Ajv({ strict: false }).compile(await must(staging.api.get('/api/config/schema')));
  expect(isValid(parse(file)) || isValid.errors).toBe(true);
  expect(isValid({ version, layouts: [{ resource: 'cards', colums: [] }] })).toBe(false);
});

test('a second installation then exports the same, shows the same, and is not changed by a second apply', async () => {
  expect((await must(apply(file))).data).toHaveLength(8);
  expect(await exportOf(production.api)).toBe(file);
  const seen = async ({ as }) => {
    const api = await as({ email: 'sam@example.com', role: 'support' });
    const { data } = await must(api.post('/api/resources/transfers/query', { view: 'Gold' }));
    return { keys: data.map(({ key }) => key), resources: (await must(api.get('/api/resources'))).data };
  };
  const there = await seen(production);
  expect(there).toEqual(await seen(staging));
  expect(there.keys).toEqual(['1']);
  expect(there.resources.find(({ name }) => name === 'cards').label).toBe('Plastic');

  const before = await traces();
  expect(await must(apply(file, '?prune=true'))).toEqual({ change: null, data: [], notes: [] });
  expect((await must(diff(file))).data).toEqual([]);
  expect(await traces()).toEqual(before);
  await production.home.query(`DELETE FROM backroom.users WHERE role = 'support'`);
});

test("faults of form and against the target's schema come together, and nothing is applied", async () => {
  const before = await traces();
  const text = `version: 1
segments:${segment('cod', '[1]')}
layouts:
  - resource: transfers
    label: Sound
  - resource: cards
    columns:
      - name
      - colour
menus:
  - grups: []`;
  for (const refused of [await diff(text), await apply(text)]) {
    expect(refused.status).toBe(400);
    expect(faults(refused)).toEqual(
      [/^6 .*`cod`/, /^13 .*`colour`/, /^15 Unknown key "grups"/, /^15 `groups` is required/].map((one) =>
        expect.stringMatching(one),
      ),
    );
  }
  expect(await traces()).toEqual(before);
});

test.each([
  ['code', '[100]', ['3']],
  ['code', '[007]', ['1']],
  ['code', '[no]', ['9007199254740993']],
  ['id', '[9007199254740993]', ['9007199254740993']],
])('a filter on %s with %s finds what its writer meant', async (property, values, keys) => {
  await must(apply(`version: 1\nsegments:${segment(property, values)}`));
  const { data } = await must(production.api.post('/api/resources/cards/query', { segment: 'some' }));
  expect(data.map(({ key }) => key)).toEqual(keys);
});

test('what only the installation has is a difference, and is deleted only with prune', async () => {
  await must(apply('version: 1\nlayouts: [{ resource: cards, label: Plastic }]'));
  const text = 'version: 1\nmenus: [{ groups: [] }]';
  expect(effects(await must(diff(text)))).toEqual(['create menus', 'keep layouts']);
  expect(effects(await must(apply(text)))).toEqual(['create menus', 'keep layouts']);
  expect((await apply('# Nothing\n', '?prune=true')).body.code).toBe('invalid_config');
  expect(effects(await must(apply(text, '?prune=true')))).toEqual(['delete layouts']);
  expect(parse(await exportOf(production.api))).toMatchObject({ layouts: [], menus: [{ groups: [] }] });
});

test('an entry that the target declares in code is reported', async () => {
  const role = (can) => `version: 1\nroles:\n  - name: auditor\n    permissions: { cards: { can: [${can}] } }`;
  expect(faults(await apply(role('read, export')))).toEqual([expect.stringMatching(/^3 .*declared in code/)]);
  expect(await must(apply(role('read')))).toMatchObject({
    change: null,
    notes: [{ line: 3, detail: expect.stringMatching(/declared in code/) }],
  });
  expect(await exportOf(production.api)).not.toContain('auditor');
});

test('a change that would break an entry outside the file needs force, which excuses no fault in the file', async () => {
  await must(apply(file));
  const { version, settings, segments } = parse(file);
  const renamed = (lists) => JSON.stringify({ version, settings, ...lists }).replace('"card":', '"plastic":');
  expect((await must(diff(renamed({})))).dependents).toContainEqual(expect.objectContaining({ name: 'on_gold' }));
  expect((await apply(renamed({}))).body.code).toBe('has_dependents');
  expect((await apply(renamed({ segments }), '?force=true')).body.code).toBe('invalid_config');
  expect(effects(await must(apply(renamed({}), '?force=true')))).toContain('update settings');
});

test('a stale preview is a conflict, an unrelated change is none, and a retry gets the first answer', async () => {
  const layout = (resource, label) => `version: 1\nlayouts: [{ resource: ${resource}, label: ${label} }]`;
  const mine = layout('cards', 'Mine');
  const stale = (await must(diff(mine))).base;
  await must(apply(layout('cards', 'Theirs')));
  expect((await apply(mine, `?base=${stale}`)).status).toBe(409);
  expect(await exportOf(production.api)).toContain('Theirs');

  const { base } = await must(diff(mine));
  await must(apply(layout('transfers', 'Other')));
  const key = { 'idempotency-key': 'once' };
  const { change } = await must(apply(mine, `?base=${base}`, key));
  expect(await must(apply(mine, `?base=${base}`, key))).toMatchObject({ change, data: [{ after: { label: 'Mine' } }] });
  expect((await apply(layout('cards', 'Else'), `?base=${base}`, key)).body.code).toBe('idempotency_key_reused');
});

test('two applies at once make one change, and one undo takes it all back', async () => {
  const empty = await exportOf(production.api);
  const changes = (await Promise.all([must(apply(file)), must(apply(file))])).flatMap(({ change }) => change ?? []);
  expect(changes).toHaveLength(1);
  await must(production.api.post(`/api/registry/changes/${changes[0]}/undo`, {}));
  expect(await exportOf(production.api)).toBe(empty);
});

describe('keys of records', () => {
  const text = (lists) => stringify({ version: 1, ...lists, settings: parse(file).settings });
  const action = (field, value) => ({ actions: [{ resource: 'transfers', name: 'move', set: [{ field, value }] }] });
  const notes = ({ notes: all }) => all.map(({ detail, warning }) => (warning ? `! ${detail}` : detail));
  const all = (...expressions) => ({ conditional: 'and', expressions });
  const is = (property, ...values) => ({ property, operator: 'eq', values });

  test.each(['card', 'card_id'])('an action that sets %s says which record that is, or is a fault', async (field) => {
    expect(notes(await must(diff(text(action(field, '2')))))).toEqual([
      `In the action \`Move\`, \`${field}\` is set to \`2\`, which is \`Tin\` in \`cards\` here.`,
    ]);
    for (const refused of [await diff(text(action(field, '5'))), await apply(text(action(field, '5')))])
      expect(faults(refused)).toEqual([
        `7 In the action \`Move\`, \`${field}\` is set to \`5\`, and \`cards\` has no such record here.`,
      ]);
  });

  test('a condition on a missing record is only a warning, in any kind of entry', async () => {
    const scope = all(is('card.id', '1', '5'), is('name', '1'));
    const filter_group = all({ property: 'card', operator: 'some', values: [all(is('id', 3))] });
    const lists = {
      roles: [{ name: 'clerk', permissions: { transfers: { can: ['read'], scope }, cards: { can: ['read'] } } }],
      layouts: [{ resource: 'transfers', quick_filters: [{ label: 'Heavy', filter_group }] }],
    };
    expect(notes(await must(apply(text(lists))))).toEqual([
      'In the role `clerk`, `card.id` is compared with `1`, which is `Gold` in `cards` here.',
      '! In the role `clerk`, `card.id` is compared with `5`, and `cards` has no such record here.',
      'In the layout `transfers`, `id` is compared with `3`, which is `Lead` in `cards` here.',
    ]);
    expect(notes(await must(diff(text(lists))))).toEqual([]);
  });

  test('only so many are looked up', async () => {
    const keys = Array.from({ length: 205 }, () => '1').join();
    const found = notes(await must(diff(`version: 1\nsegments:${segment('id', `[${keys}]`)}`)));
    expect(found.slice(200)).toEqual(['! Only 200 keys are looked up. Check this one and 4 more yourself.']);
  });
});

test('an export warns of a layout whose role is gone, and of a chart that it leaves out', async () => {
  const { api } = staging;
  const warnings = async () =>
    (await must(api.get('/api/config/warnings'))).data.map(({ kind, detail }) => `${kind} ${detail}`);
  expect(await warnings()).toEqual([]);
  const view = await must(api.post('/api/views', { name: 'Mine', resource: 'cards', query: {} }));
  const charts = [{ name: 'Own', type: 'number', resource: 'cards', query: { view: view.id } }];
  await must(api.post('/api/dashboards', { name: 'Map', shared_with: ['*'], charts }));
  await must(api.post('/api/roles', { name: 'temp', permissions: { cards: { can: ['read'] } } }));
  await must(send(api, 'apply', 'version: 1\nlayouts: [{ resource: cards, role: temp, label: Brief }]'));
  await must(api.delete('/api/roles/temp'));
  expect(await warnings()).toEqual(
    [/^dashboards .*`Own`/, /^layouts .*`temp`/].map((one) => expect.stringMatching(one)),
  );
});

test('is for administrators alone', async () => {
  const api = await production.as({ email: 'ann@example.com', role: 'auditor' });
  const asked = [
    api.get('/api/config/export'),
    api.get('/api/config/schema'),
    api.get('/api/config/warnings'),
    send(api, 'diff', file),
    send(api, 'apply', file),
  ];
  expect((await Promise.all(asked)).map(({ status }) => status)).toEqual([403, 403, 403, 403, 403]);
});
