import { DEMO_USERS } from '../../../src/demo/index.js';
import { and, where } from '../../../src/index.js';
import { signIn } from '../../support/app.js';
import { startBank } from '../bank.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';
import { choose, click, expectCount, pick, textsOf } from '../list-steps.js';
import { region } from '../record-steps.js';

const SUPPORT = DEMO_USERS.find(({ role }) => role === 'support');
const MARKUP = '<img src=x onerror=alert(1)>';

describeInBrowser('dashboards', () => {
  const ui = useBrowser(startBank);

  const byHand = async (sql) => (await ui.db.query(sql)).map((row) => Object.values(row).join(' '));

  async function openWith(name, ...charts) {
    const { body, text } = await ui.api.post('/api/dashboards', { name, charts });
    if (!body.id) throw new Error(text);
    return ui.open(`/-/dashboards/${body.id}`);
  }

  test('the demo comes with a dashboard that is drawn whole, in light and dark', async () => {
    for (const [colorScheme, as] of [
      ['light', ui.admin],
      ['dark', SUPPORT],
    ]) {
      const page = await ui.open('/', { colorScheme, as });
      await page.getByRole('link', { name: 'Overview' }).click();
      await expectSoon(() => page.locator('.chart:has(.chart-numbers, .chart-bars, .plot-axes)').count(), 9);
      await expectAccessible(page);
    }
  });

  test('a chart is built with a live preview, and a bar opens its rows', async () => {
    const page = await ui.open('/-/dashboards');
    await click(page, 'New dashboard');
    await page.getByLabel('Name').fill('Mine');
    await click(page, 'Save dashboard');
    await click(page, 'Add chart');
    await page.getByLabel('Resource', { exact: true }).selectOption('transactions');
    await page.getByText('Bar', { exact: true }).click();
    await page.getByRole('button', { name: /^Group by/ }).click();
    await pick(page, 'Method');
    await click(page, 'Add condition');
    await pick(page, 'Status');
    await pick(page, 'Declined');
    await page.keyboard.press('Escape');
    const bars =
      await byHand(`SELECT upper(left(method::text, 1)) || replace(substr(method::text, 2), '_', ' '), count(*)
      FROM transactions WHERE status = 'declined' GROUP BY method ORDER BY 2 DESC, method`);
    await expectSoon(() => textsOf(region(page, 'Preview').getByRole('link')), bars);
    await expectAccessible(page);
    await click(page, 'Save chart');
    await region(page, 'Transactions by method').getByRole('link', { name: /^Card/ }).click();
    await expectCount(page, ui.db, `transactions WHERE status = 'declined' AND method = 'card'`);
  });

  test('money is never added across currencies, and markup in a label stays text', async () => {
    await ui.db.query(
      `UPDATE transactions SET currency = 'XTS', counterparty_name = $1, amount = 1234.50 WHERE id <= 2`,
      [MARKUP],
    );
    const chart = { resource: 'transactions', measure: { function: 'sum', property: 'amount' } };
    const page = await openWith(
      'Money',
      { ...chart, name: 'Total', type: 'number' },
      { ...chart, name: 'Payees', type: 'bar', group_by: { property: 'counterparty_name' } },
    );
    const totals = await byHand(`SELECT to_char(sum(amount), 'FM999,999,999,990.00'), currency
      FROM transactions GROUP BY currency ORDER BY count(*) DESC, currency`);
    await expectSoon(() => textsOf(region(page, 'Total').getByRole('link')), totals);
    await region(page, 'Payees').getByLabel('Currency').selectOption({ label: 'XTS' });
    await expectSoon(() => textsOf(region(page, 'Payees').getByRole('link')), [`${MARKUP} 2,469.00 XTS`]);
  });

  test("a line has the days of the user's zone, fills its gaps, and is read and opened by keyboard", async () => {
    await ui.support
      .query(`UPDATE support_tickets SET resolved_at = CASE WHEN id <= 2 THEN timestamptz '2001-03-24 23:30Z'
      WHEN id = 3 THEN '2001-03-26 22:30Z' END WHERE id <= 4`);
    const page = await openWith('Line', {
      name: 'Resolved',
      type: 'line',
      resource: 'support_tickets',
      query: { filter_group: and(where('id', 'lte', 4)) },
      group_by: { property: 'resolved_at', bucket: 'day' },
    });
    const chart = region(page, 'Resolved');
    await chart.getByText('Left out for having no date: 1 record.').waitFor();
    await click(chart, 'Show as a table');
    await expectSoon(() => textsOf(chart.locator('tbody tr')), ['Mar 27, 2001 1', 'Mar 26, 2001 0', 'Mar 25, 2001 2']);
    await click(chart, 'Show as a table');
    await chart.getByRole('link').focus();
    await page.keyboard.press('ArrowLeft');
    await page.keyboard.press('Enter');
    await page.keyboard.press('ArrowLeft');
    await expectSoon(() => textsOf(chart.getByRole('status')), ['Mar 25, 2001, Count: 2']);
    await page.keyboard.press('Enter');
    await expectCount(page, ui.support, 'support_tickets WHERE id <= 2');
  });

  test('charts are moved and removed, and a broken one is mended', async () => {
    const view = await ui.api.post('/api/views', { name: 'Brief', resource: 'cards', query: {} });
    const number = (name, query?) => ({ name, type: 'number', resource: 'cards', query });
    const page = await openWith('Order', number('A'), number('B'), number('C', { view: 'Brief' }));
    const titles = () => textsOf(page.locator('.chart h2'));
    await choose(page, 'Manage A', 'Move later');
    await expectSoon(titles, ['B', 'A', 'C']);
    await region(page, 'C').getByRole('heading').dragTo(region(page, 'B'));
    await expectSoon(titles, ['C', 'B', 'A']);
    await ui.api.delete(`/api/views/${view.body.id}`);
    await choose(page, 'Manage B', 'Remove chart');
    await click(page, 'Remove chart');
    await expectSoon(titles, ['C', 'A']);
    await region(page, 'C').getByText('This chart is broken').waitFor();
    ui.expectRefusal(400);
    await choose(page, 'Manage C', 'Edit chart');
    await page.getByLabel('Records', { exact: true }).selectOption({ label: 'All records' });
    await click(page, 'Save chart');
    await expectSoon(() => textsOf(region(page, 'C').getByRole('link')), await byHand('SELECT count(*) FROM cards'));
  });

  test('home shows how a queue has changed, but not to a role that sees part of it', async () => {
    const { body } = await ui.api.post('/api/segments/needs-review/refresh?wait=true');
    await ui.db.query(`SELECT backroom.add_job('segment_sizes')`);
    const aged = `UPDATE backroom.segment_sizes SET taken_at = taken_at - interval '3 hours', size = ${body.size + 7}
      FROM backroom.segments s WHERE s.id = segment_id AND name = 'needs-review' RETURNING 1`;
    await expectSoon(async () => (await ui.db.query(aged)).length > 0, true);
    const queue = async (as) =>
      (await ui.open('/', { as })).locator('main').getByRole('link', { name: 'Needs review' });
    await (await queue(ui.admin)).getByText('Down 7 in 3 hours').waitFor();
    const own = await queue(SUPPORT);
    const [count] = (
      await (await signIn(ui.url, SUPPORT)).post('/api/resources/transactions/aggregate', { segment: 'needs-review' })
    ).body.data;
    expect(count.count).toBeLessThan(body.size);
    await own.getByText(String(count.count), { exact: true }).waitFor();
    expect(await own.locator('.trend svg').count()).toBe(0);
  });
});
