import { and, where } from '../../../src/index.js';
import { CatalogService } from '../../../src/modules/core/catalog/catalog.service.js';
import { ADMIN, PASSWORD, signIn, startBackroom } from '../../support/app.js';
import { must } from '../../support/small-business.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';
import { click, enterValue, pick, textsOf } from '../list-steps.js';
import { region } from '../record-steps.js';

const SCHEMA = `
  CREATE TABLE statuses (id int PRIMARY KEY, name text);
  CREATE TABLE issues (
    id int PRIMARY KEY, subject text, status_id int REFERENCES statuses, effort int, cost int, memo text, spare text);
  CREATE TABLE orders (id int PRIMARY KEY, state varchar);
  INSERT INTO orders VALUES (1, 'AddingItems'), (2, 'PaymentSettled');
  INSERT INTO statuses VALUES (1, 'New'), (2, 'Started'), (3, 'Closed');
  INSERT INTO statuses SELECT n, 'Step ' || n FROM generate_series(4, 12) n;
  INSERT INTO issues (id, subject, status_id) VALUES (1, 'First', 1), (2, 'Second', 2)`;
const issues = { can: ['read', 'update'], locked: ['status_id'], hidden: ['cost'], actions: ['*'], approve: ['*'] };
const roles = [{ name: 'triage', permissions: { issues, statuses: { can: ['read'] } } }];
const resources = [{ table: 'orders', fields: { state: { format: { kind: 'labels', names: {} } } } }];
const [TIA, TOM] = ['tia', 'tom'].map((name) => ({ email: `${name}@example.com`, password: PASSWORD, role: 'triage' }));

describeInBrowser('a panel whose status is a relation', () => {
  const options = { writable: true, jobs: false, roles, users: [TIA, TOM], resources };
  const ui = useBrowser(async () => ({ ...(await startBackroom({ sql: SCHEMA, options })), admin: ADMIN }));
  const store = (kind, definition) =>
    must(
      ui.api.post('/api/registry/changes', {
        changes: [{ kind, definition: { resource: 'issues', ...definition }, version: null }],
      }),
    );
  const drop = async (column) => {
    await ui.db.query(`ALTER TABLE issues DROP COLUMN ${column}`);
    await ui.app.get(CatalogService).refresh();
  };

  test("a role's layout names and colours the status, and only the sidebar, lists and records are previewed", async () => {
    await store('layouts', {
      role: 'triage',
      columns: ['subject', 'effort', 'status'],
      fields: { spare: { label: 'Old' } },
    });
    await drop('spare');
    const page = await ui.open('/r/issues', { viewport: { width: 1366, height: 850 } });
    await click(page, 'Edit layout');
    const panel = page.getByRole('complementary', { name: 'Layout editor' });
    await panel.getByText('The layout for triage needs attention.').waitFor();
    await click(panel, 'Open it');
    await page.getByRole('navigation').getByRole('link', { name: 'Configuration' }).waitFor({ state: 'detached' });

    await click(panel, 'Add a quick filter');
    await page.getByRole('option', { name: 'Cost Hidden from triage' }).waitFor();
    await pick(page.getByRole('listbox'), 'Status');
    await pick(page, 'Status itself');
    await page.getByRole('option', { name: /^New/ }).click();
    await expectSoon(
      () => page.getByRole('listbox').evaluate((list) => list.getBoundingClientRect().bottom <= 850),
      true,
    );
    await page.keyboard.press('Escape');
    await page.getByRole('main').getByRole('button', { name: 'Status is New' }).waitFor();

    await panel.getByRole('tab', { name: 'Fields' }).click();
    await panel.getByLabel('Find a field').fill('status');
    await expectSoon(() => textsOf(panel.locator('.layout-opener')), ['Status']);
    await click(panel, 'Status');
    await panel.getByRole('combobox', { name: 'Shown as' }).selectOption('A coloured label');
    await panel.getByLabel('Colour for New').selectOption('Blue');
    await expectSoon(() => textsOf(page.locator('main a[data-tone=blue]')), ['New']);
    await expectAccessible(page);

    await panel.getByRole('tab', { name: 'Record' }).click();
    const order = ['ID', 'Subject', 'Status', 'Effort', 'Memo'];
    await expectSoon(() => textsOf(panel.getByRole('group', { name: 'Sections' }).locator('.clip.grow')), order);
    await page.getByRole('heading', { name: 'First' }).waitFor();
    await panel.getByRole('link', { name: 'Make or change an action' }).click();
    await page.getByRole('link', { name: 'New action' }).click();
    await page.getByText('It sets nothing yet.').waitFor();
    await click(page, 'Set a field');
    await expectSoon(
      () => textsOf(page.getByRole('listbox', { name: 'Find a field' }).getByRole('option')),
      ['Cost', 'Effort', 'Memo', 'Status', 'Subject'],
    );
    await pick(page, 'Status');
    await page.getByLabel('Set Status to').selectOption('the user’s own record');
    await page.getByText('which record of Statuses is whose').waitFor();
  });

  test('an action and the timeline say the status by name, and labels follow the layout', async () => {
    await store('actions', {
      name: 'close',
      when: and(where('status.id', 'eq', 1, 2)),
      form: [{ name: 'effort', label: 'Effort' }],
      set: [
        { field: 'status', value: '3' },
        { field: 'effort', answer: 'effort' },
      ],
    });
    await store('layouts', {
      label: 'Tickets',
      fields: { effort: { label: 'Work' }, status_id: { help: 'Ask first.' } },
    });
    const { data } = (await ui.api.get('/api/resources')).body;
    expect(data.flatMap(({ relations }) => relations.map(({ label, help }) => [label, help]))).toEqual([
      ['Status', 'Ask first.'],
      ['Tickets', undefined],
    ]);
    const editor = await ui.open('/-/actions/issues/close');
    await editor.getByText('Where Status is any of New, Started, it sets Status to Closed').waitFor();

    const page = await ui.open('/r/issues/2', { as: TIA });
    await click(page, 'Close');
    await page.getByRole('dialog').getByLabel('Work').fill('4');
    await click(page, 'Close');
    await expectSoon(
      () => textsOf(region(page, 'Timeline').locator('dl > div', { hasText: 'Status' })),
      ['Status #2 Closed'],
    );
  });

  test('a request whose action has broken is counted, listed and ended by either person', async () => {
    await store('actions', { name: 'note', set: [{ field: 'memo', value: 'Seen' }], approval: {} });
    const tia = await signIn(ui.url, TIA);
    for (const key of ['1', '2']) await must(tia.post('/api/resources/issues/actions/note', { keys: [key] }));
    await drop('memo');

    const approver = await ui.open('/-/approvals', { as: TOM });
    await approver.getByRole('tab', { name: 'Waiting for me 2' }).waitFor();
    const stuck = (page) => page.getByRole('row', { name: 'Cannot go ahead' });
    await expectSoon(() => stuck(approver).count(), 2);
    await stuck(approver).first().getByRole('link').click();
    await click(approver, 'Reject');
    await approver.getByLabel('Comment').fill('It is broken.');
    await click(approver, 'Reject request');
    await approver.getByText('Rejected by').waitFor();

    const requester = await ui.open('/', { as: TIA });
    await requester.getByRole('navigation').getByRole('link', { name: 'Approvals' }).click();
    await requester.getByRole('tab', { name: 'My requests' }).click();
    await stuck(requester).getByRole('link').click();
    await requester.getByRole('button', { name: /^(Withdraw|Cancel)/ }).waitFor();

    // Once the action is deleted, only an administrator is left to end it.
    const { version } = (await ui.api.get('/api/registry/actions/issues%2Fnote')).body;
    const changes = [{ kind: 'actions', name: 'issues/note', definition: null, version }];
    await must(ui.api.post('/api/registry/changes', { changes }));
    const { data, meta } = (await ui.api.get('/api/approvals?state=pending&requested_by=others')).body;
    expect([data.map(({ can }) => can), meta.pending, meta.approver]).toEqual([[['reject', 'cancel']], 1, true]);
  });

  test("a state that is typed as it is shown is saved in the application's spelling", async () => {
    const page = await ui.open('/-/actions/orders/-new');
    await page.getByLabel('Name', { exact: true }).fill('Settle');
    await click(page, 'Set a field');
    await pick(page, 'State');
    await page.getByLabel('Value for State').fill('Settled');
    await page.getByText('This is not among the values in use.').waitFor();
    await page.getByLabel('Value for State').fill('Payment settled');
    await page.getByRole('button', { name: 'Add condition' }).first().click();
    await pick(page, 'State');
    await enterValue(page, 'Adding items');
    await click(page, 'Save action');
    await expectSoon(
      async () => {
        const { set, when } = (await ui.api.get('/api/registry/actions/orders%2Fsettle')).body.definition;
        return { set, when };
      },
      { set: [{ field: 'state', value: 'PaymentSettled' }], when: and(where('state', 'eq', 'AddingItems')) },
    );
  });
});
