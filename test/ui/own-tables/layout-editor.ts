import { and, where } from '../../../src/index.js';
import { CatalogService } from '../../../src/modules/core/catalog/catalog.service.js';
import { ADMIN, startBackroom } from '../../support/app.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';
import { choose, click, enterValue, headings, pick, textsOf } from '../list-steps.js';
import { region } from '../record-steps.js';

const SCHEMA = `
  CREATE TABLE customers (id int PRIMARY KEY, name text, city text, risk text, state int);
  CREATE TABLE orders (id int PRIMARY KEY, customer_id int REFERENCES customers, title text, units int);
  CREATE TABLE tickets (id int PRIMARY KEY, title text, team text, topic text);
  CREATE TABLE parcels (id int PRIMARY KEY, title text, route text, depot text);
  CREATE TABLE depots (id int PRIMARY KEY, name text);
  ${[1, 2, 3, 4, 5].map((n) => `CREATE TABLE report_${n} (id int PRIMARY KEY, name text);`).join('')}
  INSERT INTO customers VALUES (1, 'Ada', 'Lyon', 'high', 1), (2, 'Bo', 'Oslo', 'low', 2);
  INSERT INTO orders VALUES (1, 1, 'Lamp', 3), (2, 1, 'Desk', 40);
  INSERT INTO tickets VALUES (1, 'Late', 'North', 'Delivery');
  INSERT INTO parcels VALUES (1, 'Box', 'A1', 'East');
  INSERT INTO depots VALUES (1, 'East')`;
const can = ['read'];
const roles = [
  { name: 'support', permissions: { '*': { can }, customers: { can, hidden: ['risk'] } } },
  { name: 'lead', permissions: { customers: { can, hidden: ['risk'], manage: ['layouts'] }, orders: { can } } },
];
const LEAD = { email: 'lead@example.com', password: 'a long password', role: 'lead' };

describeInBrowser('the layout editor', () => {
  const options = { jobs: false, roles, users: [LEAD], layouts: [{ resource: 'depots', label: 'Warehouses' }] };
  const ui = useBrowser(async () => ({ ...(await startBackroom({ sql: SCHEMA, options })), admin: ADMIN }));

  const entryOf = async (kind, name) =>
    (await ui.api.get(`/api/registry?kind=${kind}`)).body.data.find((entry) => entry.name === name);
  const saved = async (name, kind = 'layouts') => (await entryOf(kind, name))?.definition;
  async function store(definition) {
    const version = (await entryOf('layouts', definition.resource))?.version ?? null;
    const changes = [{ kind: 'layouts', definition, version }];
    expect((await ui.api.post('/api/registry/changes', { changes })).status).toBeLessThan(300);
  }
  async function edit(address, browser = {}, opener = 'Edit layout') {
    const page = await ui.open(address, browser);
    await click(page, opener);
    const panel = page.getByRole('complementary', { name: 'Layout editor' });
    const button = (name) => panel.getByRole('button', { name, exact: true });
    const group = (name) => panel.getByRole('group', { name, exact: true }).first();
    const tab = (name) => panel.getByRole('tab', { name }).click();
    const save = async () => {
      await button('Save').click();
      await page.getByText('The layout is saved.').waitFor();
    };
    return { page, panel, button, group, tab, save };
  }
  const expectFocus = (page, label) => expectSoon(() => page.evaluate('document.activeElement.ariaLabel'), label);
  async function spotOn(locator) {
    await locator.scrollIntoViewIfNeeded();
    const { x, y } = await locator.boundingBox();
    return { x: x + 10, y: y + 6 };
  }

  test('columns are arranged by dragging and by keyboard, the list follows, and a save can be undone', async () => {
    await store({ resource: 'orders', columns: ['id', 'title', 'units'] });
    const { page, panel, button, save } = await edit('/r/orders');
    const [from, to] = [await spotOn(button('Move Units')), await spotOn(button('Move ID').first())];
    await page.mouse.move(from.x, from.y);
    await page.mouse.down();
    await page.mouse.move(to.x, to.y, { steps: 4 });
    await panel.locator('[data-gap=above]', { hasText: 'ID' }).waitFor();
    await page.mouse.up();
    await expectSoon(() => headings(page), ['Units', 'ID', 'Title']);

    await page.keyboard.press('ArrowDown');
    await panel.getByRole('status').getByText('Units is now 2 of 3 in Columns.').waitFor();
    await expectFocus(page, 'Move Units');
    await button('Remove ID').first().press('Enter');
    await expectFocus(page, 'Move Units');
    await button('Add columns').press('Enter');
    await page.getByPlaceholder('Add a column…').fill('city');
    await page.keyboard.press('Enter');
    await page.keyboard.press('Escape');
    await expectSoon(() => headings(page), ['Units', 'Title', 'Customer › City']);

    await button('Add a quick filter').click();
    await pick(page.getByRole('listbox'), 'Units');
    await page.getByLabel('Value', { exact: true }).press('Escape');
    await button('Save').click();
    await panel.getByText('Orders › Quick filters: A condition has no value yet.').waitFor();
    await panel.locator('.chip-value').click();
    await enterValue(page, '10');
    await page.getByRole('main').getByText('Units is at least 10').waitFor();
    await expectAccessible(page);
    await save();
    expect(await saved('orders')).toMatchObject({
      columns: ['units', 'title', 'customer.city'],
      quick_filters: [{ label: 'Units is at least 10' }],
    });
    await click(page, 'Undo');
    await expectSoon(() => headings(page), ['ID', 'Title', 'Units']);
  });

  test("a role inherits, is previewed without its hidden field, and its record's page is arranged", async () => {
    await store({ resource: 'customers', label: 'Clients', columns: ['name', 'risk', 'state'] });
    const { page, panel, button, group, tab, save } = await edit('/r/customers');
    await panel.getByLabel('Layout for').selectOption('support');
    await expectSoon(() => headings(page), ['Name', 'State']);
    await group('Columns').getByRole('img', { name: 'Hidden from support' }).waitFor();
    await panel.getByRole('textbox', { name: 'Name' }).fill('Callers');
    await page.getByRole('heading', { name: 'Callers' }).waitFor();
    await choose(page, 'Name: Only for support', 'Reset to what everyone has');
    await page.getByRole('heading', { name: 'Clients' }).waitFor();

    await tab('Fields');
    await button('State').click();
    await panel.getByRole('combobox', { name: 'Shown as' }).selectOption('Names and colours');
    await panel.getByLabel('Name for 1').fill('Active');
    await panel.getByLabel('Colour for 2').selectOption('Red');
    await page.getByRole('cell', { name: 'Active' }).waitFor();
    await expectAccessible(page);

    await tab('Record');
    await page.getByRole('heading', { name: 'Ada' }).waitFor();
    await button('Add a section').click();
    await page.keyboard.type('Address');
    await button('Move City').press('Enter');
    await page.getByRole('menuitem', { name: 'Move to Address' }).press('Enter');
    await expectFocus(page, 'Move City');
    await region(page, 'Address').getByText('Lyon').waitFor();
    await button('Add a key figure').click();
    await pick(page, 'Orders');
    await panel.getByLabel('Shows the').selectOption('Sum');
    await region(page, 'Key figures').getByText('43').waitFor();
    await group('Related lists').getByRole('button', { name: 'Orders', exact: true }).click();
    await group('Related lists').getByRole('button', { name: 'Add condition' }).click();
    await pick(page.getByRole('listbox'), 'Units');
    await enterValue(page, '10');
    await expectSoon(
      () => textsOf(page.getByRole('main').getByRole('row', { name: /Lamp|Desk/ })),
      [expect.stringContaining('Desk')],
    );
    await expectAccessible(page);
    await save();
    expect(await saved('customers/support')).toEqual({
      resource: 'customers',
      role: 'support',
      fields: { state: { format: { kind: 'labels', names: { 1: 'Active', 2: '2' }, colors: { 2: 'red' } } } },
      sections: [
        { label: 'Details', fields: ['id', 'name', 'state'] },
        { label: 'Address', fields: ['city'] },
      ],
      figures: [{ relation: 'orders', function: 'sum', property: 'units' }],
      related: [{ relation: 'orders', filter_group: and(where('units', 'gte', expect.anything())) }],
    });
  });

  test('a short menu is made by keyboard, and closing with it unsaved asks first', async () => {
    const { page, panel, button, save } = await edit('/r/tickets', {}, 'Edit sidebar');
    await panel.getByLabel('Layout for').selectOption('support');
    await button('Start a short menu').press('Enter');
    for (const name of ['tick', 'parc']) {
      await page.getByPlaceholder('Find a resource…').fill(name);
      await page.keyboard.press('Enter');
    }
    await page.keyboard.press('Escape');
    await button('Add a group').press('Enter');
    await page.keyboard.type('Shipping');
    await button('Move Parcels').press('ArrowDown');
    await panel.getByRole('status').getByText('Parcels is now 1 of 1 in Shipping.').waitFor();
    await button('Move the group Shipping').press('ArrowUp');
    await button('Icon of Parcels: None').press('Enter');
    await pick(page, 'Truck');
    await expectSoon(() => page.locator('nav a[href^="/r/"]').allTextContents(), ['Parcels', 'Tickets']);
    await expectAccessible(page);

    await button('Close the layout editor').click();
    await page.getByText('These are not saved yet: Sidebar for support.').waitFor();
    await click(page, 'Cancel');
    await save();
    expect(await saved('support', 'menus')).toEqual({
      role: 'support',
      only_listed: true,
      groups: [
        { label: 'Shipping', items: [{ resource: 'parcels', icon: 'truck' }] },
        { label: 'Main', items: [{ resource: 'tickets' }] },
      ],
    });
    await button('Close the layout editor').click();
    await expectSoon(() => page.evaluate('document.activeElement.textContent'), 'Edit sidebar');
  });

  test("a stale save keeps both people's changes, and asks about the one that clashes", async () => {
    await store({ resource: 'tickets', columns: ['id', 'title', 'team'] });
    const { page, panel, button } = await edit('/r/tickets');
    await panel.getByRole('textbox', { name: 'Name' }).fill('Cases');
    await button('Remove Team').click();
    const fields = { topic: { label: 'About' } };
    await store({ resource: 'tickets', label: 'Requests', columns: ['id', 'title', 'team', 'topic'], fields });
    ui.expectRefusal(409);
    await button('Save').click();
    await expectSoon(() => textsOf(page.getByRole('dialog').locator('.side .value')), ['Requests', 'Cases']);
    await page.getByRole('radio', { name: /Keep mine/ }).check();
    await click(page, 'Save with these choices');
    await page.getByText('The layout is saved.').waitFor();
    expect(await saved('tickets')).toEqual({
      resource: 'tickets',
      label: 'Cases',
      columns: ['id', 'title', 'topic'],
      fields,
    });
  });

  test('on a phone, a finger drags, and what names a dropped column is removed with a tap', async () => {
    const quick = [{ label: 'On A1', filter_group: and(where('route', 'eq', 'A1')) }];
    const fields = { route: { label: 'Round' } };
    await store({ resource: 'parcels', columns: ['title', 'depot', 'route'], quick_filters: quick, fields });
    await ui.db.query('ALTER TABLE parcels DROP COLUMN route');
    await ui.app.get(CatalogService).refresh();
    const phone = { viewport: { width: 390, height: 800 }, hasTouch: true, colorScheme: 'dark' };
    const { page, panel, button, group, tab, save } = await edit('/r/parcels', phone);
    await group('Columns').getByText('Gone').scrollIntoViewIfNeeded();
    await panel.getByText('“On A1” no longer works: route is no longer in the database.').waitFor();
    await expectAccessible(page);

    const [from, to] = [await spotOn(button('Move Depot')), await spotOn(button('Move Title'))];
    const screen = await page.context().newCDPSession(page);
    const touch = (type, ...touchPoints) => screen.send('Input.dispatchTouchEvent', { type, touchPoints });
    await touch('touchStart', from);
    await touch('touchMove', { ...to, y: to.y + 10 });
    await touch('touchMove', to);
    await panel.locator('[data-gap=above]', { hasText: 'Title' }).waitFor();
    await touch('touchEnd');
    await expectSoon(() => headings(page), ['Depot', 'Title']);

    for (const name of ['Columns', 'Quick filters']) await group(name).getByRole('button', { name: 'Remove it' }).tap();
    await tab('Fields needs attention');
    await button('Remove it').tap();
    await save();
    expect(await entryOf('layouts', 'parcels')).toMatchObject({
      definition: { columns: ['depot', 'title'], quick_filters: [] },
      problems: [],
    });
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);
  });

  test('a layout that is declared in code is read-only', async () => {
    const { panel } = await edit('/r/depots');
    await panel.getByText('This is declared in code').waitFor();
    const name = panel.getByRole('textbox', { name: 'Name' });
    expect([await name.inputValue(), await name.isDisabled()]).toEqual(['Warehouses', true]);
  });

  test('a delegate edits only their resources, and neither sees nor loses a hidden column', async () => {
    await store({ resource: 'customers', columns: ['name', 'risk', 'city'] });
    const { page, panel, button, tab, save } = await edit('/r/customers', { as: LEAD });
    await button('Remove City').click();
    expect(await page.getByText(/risk/i).count()).toBe(0);
    await page.getByRole('navigation').getByRole('link', { name: 'Orders' }).click();
    await panel.getByText('Your role may not change the layout of Orders.').waitFor();
    await tab('Sidebar');
    await panel.getByText('Your role may not change this sidebar.').waitFor();
    await save();
    expect((await saved('customers')).columns).toEqual(['name', 'risk']);
  });

  test("a delegate's sidebar opens on their own role's, and says whose rows the preview shows", async () => {
    const { panel } = await edit('/r/customers', { as: LEAD }, 'Edit sidebar');
    await expectSoon(() => panel.getByLabel('Layout for').inputValue(), 'lead');
    await panel.getByText('A preview shows your own rows').waitFor();
    expect(await panel.getByText('Your role may not change this sidebar.').count()).toBe(0);
  });
});
