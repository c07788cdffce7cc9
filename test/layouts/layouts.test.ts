import { and, where } from '../../src/index.js';
import { AuditLog } from '../../src/modules/core/audit/audit-log.js';
import { CLOSED, is, OPEN, startShop } from './shop.js';

const CODE = { resource: 'orders', role: 'chief', label: 'Sales' };
const CENTS = { fields: { credit: { format: { kind: 'money', scale: 2, currency: 'EUR' } } } };
const QUERY = '/api/resources/customers/query';

let shop;
let api, clerk, lead, chief;

beforeAll(async () => {
  shop = await startShop({ layouts: [CODE] });
  ({ api, clerk, lead, chief } = shop);
});
afterEach(() => shop.clear());
afterAll(() => shop.stop());

const keys = async (who, query = {}) => (await who.post(QUERY, query)).body.data.map(({ key }) => key);
const screen = async (who, body = {}) => (await who.post('/api/resources/customers/records/1/screen', body)).body;
const field = (resource, name) => resource.fields.find((one) => one.name === name);
const stored = async (name = 'customers', kind = 'layouts') => (await shop.entry(kind, name))?.definition;
const pointers = ({ body }) => body.faults.map(({ pointer }) => pointer.replace('/changes/0/definition', ''));

describe('a layout', () => {
  test("lies over the guesses, and a role's over the default, setting by setting", async () => {
    await shop.layOut({ ...OPEN, sort: { property: 'code' } });
    await shop.layOut({ role: 'clerk', columns: ['code'], fields: { tier: { label: 'Rank' } }, figures: [] });
    const [usual, own] = [await shop.described(api), await shop.described(clerk)];
    expect(usual).toMatchObject({
      label: 'Clients',
      presentation: { columns: ['name', 'tier'], figures: OPEN.figures },
    });
    expect(own).toMatchObject({
      label: 'Clients',
      presentation: { columns: ['code'], figures: [], sections: OPEN.sections },
    });
    expect(field(own, 'tier')).toMatchObject({ label: 'Rank', help: 'Set each January.' });
    expect(await keys(clerk)).toEqual(['2', '3', '1']);
  });

  test('in code wins, and cannot be changed through the API', async () => {
    expect((await shop.described(chief, 'orders')).label).toBe('Sales');
    expect((await shop.sendLayout({ ...CODE, label: 'Deals' })).body.code).toBe('declared_in_code');
  });

  test('names records in links and search hits, and leaves stored values alone', async () => {
    const before = (await api.post(QUERY, {})).body.data;
    await shop.layOut({ ...OPEN, ...CENTS, label_field: 'code' });
    const order = await clerk.get('/api/resources/orders/records/1?fields=customer');
    expect(order.body.values.customer).toEqual({ key: '1', label: 'C-3' });
    expect((await clerk.post('/api/search', { text: 'Ada' })).text).toContain('"label":"C-3"');
    expect((await api.post(QUERY, {})).body.data).toEqual(before);
  });

  test('orders the actions, and those left out follow', async () => {
    await shop.layOut({ actions: ['sue', 'promote'] });
    expect((await shop.described(api)).actions.map(({ name }) => name)).toEqual(['sue', 'promote', 'call']);
  });

  test("gives a record's lists and totals in one answer, within the caller's scope, each currency apart", async () => {
    await shop.layOut({ ...OPEN, related: [{ ...OPEN.related[0], sort: { property: 'total', direction: 'desc' } }] });
    const { figures, lists, related, failures } = await screen(clerk);
    expect(failures).toBeUndefined();
    expect(figures[0].totals).toEqual([
      { value: '40.00', currency: 'EUR' },
      { value: '7.00', currency: 'USD' },
    ]);
    expect((await screen(api)).figures[0].totals[0].value).toBe('1040.00');
    expect(related[0].count.count).toBe(2);
    expect(lists).toMatchObject([{ columns: ['id', 'total'], data: [{ key: '2' }, { key: '1' }] }]);
  });

  test('leaves no trace of what a role may not see', async () => {
    const answers = async () => [
      (await clerk.get('/api/resources')).text,
      (await clerk.post(QUERY, { fields: ['$self'] })).text,
      JSON.stringify(await screen(clerk)),
    ];
    await shop.layOut(OPEN);
    const open = await answers();
    await shop.layOut(CLOSED);
    expect(await answers()).toEqual(open);
    expect((await shop.described(api)).presentation.quick_filters).toHaveLength(4);
  });

  test('drops a list whose filter is hidden, and a total whose currency is', async () => {
    await api.post('/api/roles', {
      name: 'temp',
      permissions: { '*': { can: ['read'], hidden: ['currency', 'state'] } },
    });
    await shop.layOut(OPEN);
    const { presentation } = await shop.described(await shop.as({ email: 'temp@example.com', role: 'temp' }));
    expect([presentation.lists, presentation.figures]).toEqual([undefined, [{ property: 'tier' }]]);
  });

  test('is refused with a pointer to each fault', async () => {
    const refused = await shop.sendLayout({
      role: 'nobody',
      label_field: 'photo',
      columns: ['name', 'orders'],
      fields: {
        name: { format: { kind: 'bytes' } },
        site: { format: { kind: 'file', holds: 'key', storage: 'vault' } },
        photo: { format: null },
      },
      figures: [{}, { relation: 'orders', function: 'sum', property: 'state' }],
      related: [{ relation: 'orders', columns: ['totl'] }],
      documents: ['name'],
      actions: ['fly'],
    });
    expect(pointers(refused)).toEqual([
      ...['/role', '/label_field', '/columns/1', '/fields/name/format', '/fields/site/format', '/fields/photo/format'],
      ...['/figures/0', '/figures/1/property', '/related/0/columns/0', '/documents/0', '/actions/0'],
    ]);
  });

  test('is flagged when a column goes or changes its type, and breaks no page', async () => {
    await shop.db.query('ALTER TABLE customers ADD brief int, ADD size int');
    await shop.layOut({
      label_field: 'brief',
      columns: ['name', 'brief'],
      sort: { property: 'brief' },
      quick_filters: [{ label: 'Both', filter_group: and(where('brief', 'eq', 1), where('salary', 'gt', 400)) }],
      fields: { size: { format: { kind: 'bytes' } } },
      figures: [{ property: 'brief' }],
    });
    await shop.db.query('ALTER TABLE customers DROP brief, ALTER size TYPE text');
    const problems = async (who) =>
      (await shop.entry('layouts', 'customers', who)).problems.map(({ pointer }) => pointer);
    const own = ['/label_field', '/columns/1', '/sort/property', '/fields/size/format', '/figures/0/property'];
    expect(await problems(api)).toEqual(own.toSpliced(3, 0, '/quick_filters/0/filter_group/expressions/0/property'));
    expect(await problems(lead)).toEqual(['/fields/size/format', '']);
    const described = await shop.described(clerk);
    expect([described.presentation.columns, field(described, 'size').format]).toEqual([['name'], undefined]);
    expect(await keys(clerk)).toEqual(['1', '2', '3']);
    expect(await screen(clerk)).toMatchObject({ values: { $self: { label: 'Ada' } } });
    await shop.db.query('ALTER TABLE customers DROP size');
  });

  test('depends on the segments in its filters', async () => {
    await api.post('/api/segments', { name: 'golden', resource: 'customers', filter_group: is('tier', 'gold') });
    await shop.layOut({
      quick_filters: [{ label: 'Golden', filter_group: and(where('$self', 'in_segment', 'golden')) }],
    });
    expect((await shop.entry('layouts', 'customers')).uses).toContainEqual(expect.objectContaining({ name: 'golden' }));
  });
});

describe("a layout's unit", () => {
  const over = (scale) => and({ property: 'credit', operator: 'gt', values: ['100'], unit: 'shown', scale });

  test('holds in exports and filters, and a save or a filter made for another is refused', async () => {
    await shop.layOut(CENTS);
    const file = await clerk.post('/api/resources/customers/export?units=shown', { fields: ['credit'] });
    expect(file.text).toContain('150.00');
    expect(await keys(clerk, { filter_group: over('layout:2:') })).toEqual(['1', '3']);
    await shop.layOut({ fields: { credit: { format: { kind: 'money', scale: 3, currency: 'EUR' } } } });
    expect((await clerk.post(QUERY, { filter_group: over('layout:2:') })).body.detail).toMatch(/no longer shown/);
    const save = { values: { credit: 100 }, units: { credit: { scale: 2, currency: 'EUR' } } };
    expect((await clerk.patch('/api/resources/customers/records/1', save)).body.code).toBe('unit_changed');
  });

  test('can be used in a segment, which keeps its rows when the layout goes', async () => {
    await shop.layOut(CENTS);
    const segment = { name: 'large', resource: 'customers', filter_group: over('layout:2:'), freshness: 'per_request' };
    expect((await api.post('/api/segments', segment)).status).toBe(201);
    await shop.clear();
    expect(await keys(api, { segment: 'large' })).toEqual(['1', '3']);
  });

  test('is the same for every role, and only an administrator sets it or takes it away', async () => {
    expect(pointers(await shop.sendLayout({ ...CENTS, role: 'clerk' }))).toEqual(['/fields/credit/format']);
    expect((await shop.sendLayout(CENTS, lead)).status).toBe(403);
    await shop.layOut(CENTS);
    await shop.layOut({ ...CENTS, label: 'Clients' }, lead);
    expect((await shop.sendLayout({ label: 'Clients' }, lead)).status).toBe(403);
    expect((await shop.send('layouts', 'customers', null, lead)).status).toBe(403);
  });
});

describe("a layout's currency", () => {
  const priced = (currency) => ({ fields: { credit: { format: { kind: 'money', currency } } } });

  test('is part of the unit', async () => {
    await shop.layOut(priced('EUR'));
    for (const other of [priced('HUF'), priced(undefined), {}])
      expect((await shop.sendLayout(other, lead)).status).toBe(403);
    expect(pointers(await shop.sendLayout({ ...priced('HUF'), role: 'clerk' }))).toEqual(['/fields/credit/format']);
  });

  test('tells a delegate no hidden field from a missing one, in a save or in a preview', async () => {
    const answers = async (name) => {
      const fields = { credit: { format: { kind: 'money', scale: 2, fixed_scale: true, currency_field: name } } };
      const all = [
        await shop.sendLayout({ fields }, lead),
        await shop.sendLayout({ fields, role: 'clerk' }, lead),
        await lead.post('/api/layouts/preview', { layouts: [{ resource: 'customers', fields }] }),
      ];
      return all.map(({ status, body }) => JSON.stringify([status, body.faults ?? body]).replaceAll(name, ''));
    };
    expect(await answers('salary')).toEqual(await answers('zzzzzz'));
  });
});

describe('a delegate', () => {
  const open = { resource: 'customers', ...OPEN };

  test('is shown the parts on a column that is gone only if they see all of its resource', async () => {
    await shop.db.query('ALTER TABLE orders ADD fraud int');
    const gone = {
      resource: 'orders',
      fields: { fraud: { help: 'Suspected' } },
      quick_filters: [{ label: 'Suspected', filter_group: is('fraud', 77) }],
    };
    await shop.layOut(gone);
    const related = [{ relation: 'orders', columns: ['id', 'fraud'] }];
    await shop.layOut({ related });
    await shop.db.query('ALTER TABLE orders DROP fraud');
    expect(await shop.entry('layouts', 'orders', chief)).toMatchObject({ definition: gone, problems: { length: 2 } });
    expect((await shop.entry('layouts', 'customers', lead)).problems).toEqual([
      { pointer: '', detail: 'Part of this layout no longer fits the database, and an administrator has to mend it.' },
    ]);
    for (const path of ['/api/registry', '/api/registry/changes'])
      expect((await lead.get(path)).text).not.toContain('fraud');
    await shop.layOut({ label: 'Clients', related: [{ relation: 'orders', columns: ['id'] }] }, lead);
    expect((await stored()).related).toEqual(related);
  });

  test("is not given the names of a masked field's values, and saving keeps them", async () => {
    const iban = { label: 'Account', format: { kind: 'labels', names: { DE89370400440532013000: 'Watched' } } };
    await shop.layOut({ fields: { iban } });
    expect(field(await shop.described(api), 'iban').format).toEqual(iban.format);
    const answers = [
      await clerk.get('/api/resources'),
      await lead.get('/api/registry'),
      await lead.get('/api/registry/changes'),
      await lead.post('/api/layouts/preview', { role: 'admin' }),
    ];
    expect(answers.map(({ text }) => text).join()).not.toMatch(/DE89|Watched/);
    await shop.layOut({ fields: { iban: { label: 'IBAN' } } }, lead);
    expect((await stored()).fields).toEqual({ iban: { ...iban, label: 'IBAN' } });
  });

  test('sees no trace of the hidden parts, and saving keeps them in their places', async () => {
    await shop.layOut(CLOSED);
    expect(await shop.entry('layouts', 'customers', lead)).toMatchObject({ problems: [] });
    expect((await shop.entry('layouts', 'customers', lead)).definition).toEqual(open);
    expect((await shop.sendLayout(open, lead)).body.change).toBeNull();
    const related = [{ ...OPEN.related[0], label: 'Due' }];
    await shop.layOut(
      { ...open, columns: ['tier', 'name'], sections: [{ label: 'Person', fields: ['tier'] }], related },
      lead,
    );
    expect(await stored()).toEqual({
      resource: 'customers',
      ...CLOSED,
      columns: ['tier', 'name', 'salary'],
      sections: [CLOSED.sections[0], { label: 'Person', fields: ['tier', 'salary'] }],
      related: [CLOSED.related[0], { ...CLOSED.related[1], label: 'Due' }],
    });
    expect((await lead.get('/api/registry/changes')).text).not.toMatch(/salary|margin|probes|DE89|sue/);
  });

  test('deletes only what they see', async () => {
    await shop.layOut({ label: 'Clients', columns: ['name', 'salary'] });
    await shop.send('layouts', 'customers', null, lead);
    expect(await stored()).toEqual({ resource: 'customers', columns: ['salary'] });
    await shop.layOut({ label: 'Clients' });
    await shop.send('layouts', 'customers', null, lead);
    expect(await stored()).toBeUndefined();
  });

  test('cannot tell a hidden field from none, nor lay out another resource', async () => {
    const refusal = async (name) => (await shop.sendLayout({ columns: [name] }, lead)).body.detail.replace(name, '');
    await shop.layOut(CLOSED);
    expect(await refusal('salary')).toBe(await refusal('zzzzzz'));
    expect((await shop.sendLayout({ resource: 'orders', label: 'Mine' }, lead)).status).toBe(403);
    expect((await shop.sendLayout({ label: 'Mine' }, clerk)).status).toBe(403);
  });
});

describe('a menu', () => {
  const group = (label, ...names) => ({ label, items: names.map((resource) => ({ resource })) });
  const MENU = { groups: [group('Fraud', 'probes'), { ...group('Shop', 'orders', 'customers'), icon: 'basket' }] };

  test("places what the caller sees, and a role's replaces the default", async () => {
    await shop.setMenu(MENU);
    expect((await shop.described(clerk)).presentation).toMatchObject({ group: 'Shop', place: 1, group_icon: 'basket' });
    expect((await clerk.get('/api/resources')).text).not.toContain('Fraud');
    await shop.setMenu({ role: 'clerk', groups: [group('Desk', 'orders')], only_listed: true });
    expect((await shop.described(clerk, 'orders')).presentation).toMatchObject({ group: 'Desk', place: 0 });
    expect((await shop.described(clerk)).presentation.in_menu).toBe(false);
  });

  test('is refused with an unknown icon or resource', async () => {
    const refused = await shop.sendMenu({ groups: [{ ...group('Shop', 'ordrs'), icon: 'baskt' }] });
    expect(pointers(refused)).toEqual(['/groups/0/icon', '/groups/0/items/0/resource']);
  });

  test("is managed by its own role's delegates, and by those who manage every layout", async () => {
    await shop.setMenu(MENU);
    await shop.setMenu({ role: 'lead', groups: [group('Desk', 'orders')] }, lead);
    expect((await shop.sendMenu({ groups: [] }, lead)).status).toBe(403);
    const { body } = await lead.get('/api/layouts/roles');
    expect([body.default_menu, body.data.filter(({ menu }) => menu)]).toEqual([false, [{ name: 'lead', menu: true }]]);
    expect((await shop.entry('menus', '*', chief)).definition.groups).toEqual([MENU.groups[1]]);
    await shop.setMenu({ groups: [group('Desk', 'customers')] }, chief);
    expect((await stored('*', 'menus')).groups).toEqual([MENU.groups[0], group('Desk', 'customers')]);
  });
});

describe('a preview', () => {
  const described = async (who, preview) => (await who.post('/api/layouts/preview', preview)).body;

  test('shows an administrator what the role will get once the draft is saved', async () => {
    const preview = { role: 'clerk', layouts: [{ resource: 'customers', ...CLOSED, sort: { property: 'code' } }] };
    const [{ data }, rows, { values }] = [
      await described(api, preview),
      await api.post(QUERY, { preview }),
      await screen(api, { preview }),
    ];
    await shop.layOut(preview.layouts[0]);
    expect(data).toEqual((await clerk.get('/api/resources')).body.data);
    expect(rows.body.data).toEqual((await clerk.post(QUERY, {})).body.data);
    expect(values).toEqual((await screen(clerk)).values);
  });

  test('gives a delegate no more than their own rights, and nothing to anyone else', async () => {
    await shop.layOut({ ...CLOSED, role: 'admin' });
    const preview = { role: 'admin' };
    const seen = JSON.stringify([await described(lead, preview), await screen(lead, { preview })]);
    expect(seen).toContain('Clients');
    expect(seen).not.toMatch(/salary|margin|probes|FR763000|"sue"|1040/);
    expect((await described(clerk, preview)).code).toBe('forbidden');
    expect((await clerk.post(QUERY, { preview })).status).toBe(403);
    expect((await described(api, { role: 'nobody' })).code).toBe('unknown_role');
  });

  test('is logged as the real person, and no write takes one', async () => {
    const preview = { role: 'clerk' };
    const { headers } = await chief.post(QUERY, { preview });
    const events = async () => {
      const query = { filter_group: is('request_id', headers.get('x-request-id')), fields: ['actor', 'actor_role'] };
      return (await api.post('/api/resources/backroom.audit_events/query', query)).body.data.map(
        ({ values }) => values,
      );
    };
    await shop.app.get(AuditLog).flush();
    expect(await events()).toEqual([{ actor: 'chief@example.com', actor_role: 'chief' }]);
    expect((await api.patch('/api/resources/customers/records/1', { values: { tier: 'x' }, preview })).status).toBe(
      400,
    );
  });
});
