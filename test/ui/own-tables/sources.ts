import { ADMIN, createSource, startBackroom } from '../../support/app.js';
import { proxyTo } from '../../support/tcp-proxy.js';
import { until } from '../../support/waiting.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';

const SHOPS = `CREATE TABLE shops (id integer PRIMARY KEY, name text, plan_id integer);
  INSERT INTO shops VALUES (1, 'Harbour', 7), (2, 'Hilltop', NULL)`;
const BILLING = `CREATE TABLE plans (id integer PRIMARY KEY, name text); INSERT INTO plans VALUES (7, 'Gold');
  CREATE TABLE invoices (id integer PRIMARY KEY, title text, shop_id integer);
  INSERT INTO invoices VALUES (1, 'March rent', 1), (2, 'April rent', 1), (3, 'Deposit', 2);
  CREATE TABLE reminders (id integer PRIMARY KEY, subject integer, shop_id integer GENERATED ALWAYS AS (subject) STORED)`;
const resources = [
  {
    table: 'shops',
    relations: {
      plan: { kind: 'one', target: 'billing:plans', on: { plan_id: 'id' } },
      invoices: { kind: 'many', target: 'billing:invoices', on: { id: 'shop_id' } },
      reminders: { kind: 'many', target: 'billing:reminders', on: { id: 'shop_id' } },
    },
  },
  { table: 'billing:invoices', relations: { shop: { kind: 'one', target: 'shops', on: { shop_id: 'id' } } } },
  { table: 'billing:reminders', relations: { shop: { kind: 'one', target: 'shops', on: { shop_id: 'id' } } } },
];

describeInBrowser('a second source', () => {
  const ui = useBrowser(async () => {
    const billing = await createSource(BILLING, false);
    const proxy = await proxyTo(billing.url);
    const options = { resources, writable: true, sources: { billing: { url: proxy.url, writable: true } } };
    const backroom = await startBackroom({ sql: SHOPS, options });
    const stop = async () => {
      await backroom.stop();
      await proxy.close();
      await billing.drop();
    };
    return { ...backroom, proxy, stop, admin: ADMIN };
  });
  const rowsWith = (page, text) => page.getByRole('row').filter({ hasText: text }).count();

  test('is named in the sidebar, and its relations are links and lists', async () => {
    const page = await ui.open('/');
    await page.getByRole('navigation').getByText('In billing').waitFor();
    await page.getByRole('navigation').getByRole('link', { name: 'Invoices', exact: true }).click();
    await expectSoon(() => rowsWith(page, 'Harbour'), 2);
    expect(new URL(page.url()).pathname).toBe('/r/billing:invoices');
    await page.reload();
    await page.getByRole('link', { name: 'Harbour' }).first().click();
    await page.getByRole('link', { name: 'Gold' }).waitFor();
    await expectSoon(() => rowsWith(page, 'rent'), 2);
    expect(await rowsWith(page, 'Deposit')).toBe(0);
  });

  test('opens from a link whose colon is escaped', async () => {
    const page = await ui.open('/r/billing%3Ainvoices/3');
    await page.getByRole('heading', { name: 'Deposit' }).waitFor();
    await page.getByRole('navigation').locator('[aria-current]', { hasText: 'Invoices' }).waitFor();
  });

  test('starts a new record with a link only if that can be set', async () => {
    const page = await ui.open('/r/shops/2?related=invoices');
    const offer = page.getByRole('link', { name: 'New', exact: true });
    await offer.waitFor();
    await page.getByRole('button', { name: 'All related records' }).click();
    await page.getByRole('button', { name: /Reminders/ }).click();
    await page.getByText('No records yet').waitFor();
    expect(await offer.count()).toBe(0);

    await page.goto(new URL('/r/billing:reminders/~new?shop=2', page.url()).href);
    await page.getByRole('form').getByLabel(/^id/i).fill('1');
    await page.getByRole('button', { name: 'Create' }).click();
    await page.getByText('Record created').waitFor();
  });

  test('has the size of a segment that was behind put right in the sidebar', async () => {
    const filter_group = { conditional: 'and', expressions: [{ property: 'shop_id', operator: 'eq', values: [1] }] };
    await ui.api.post('/api/segments', { name: 'harbours', resource: 'billing:invoices', filter_group });
    await until(async () => (await ui.api.get('/api/segments/harbours')).body.refreshing === false);
    const page = await ui.open('/');
    let behind = true;
    await page.route(/\/api\/segments(\?|$)/, async (route) => {
      const json = await (await route.fetch()).json();
      const data = json.data.map((segment) => (behind ? { ...segment, size: 9, fresh: false } : segment));
      await route.fulfill({ json: { ...json, data } });
    });
    await page.reload();
    const size = page.getByRole('navigation').getByRole('link', { name: /harbours/i });
    await size.getByText('9').waitFor();
    behind = false;
    await size.getByText('2').waitFor();
    await page.unrouteAll({ behavior: 'ignoreErrors' });
  });

  test('is warned of before a record that it refers to is deleted', async () => {
    const page = await ui.open('/r/shops/1');
    await page.getByRole('button', { name: /^More/ }).first().click();
    await page.getByRole('menuitem', { name: 'Delete record' }).click();
    await page.getByRole('dialog').getByText('2 records in Billing invoices').waitFor();
  });

  test('says why a count was refused', async () => {
    ui.expectRefusal(400);
    const page = await ui.open('/');
    const json = { status: 400, code: 'limit_exceeded', limit: 'keysAcross', detail: 'Too many.' };
    await page.route('**/count', (route) =>
      route.fulfill({ status: 400, contentType: 'application/problem+json', json }),
    );
    await page.goto(`${ui.url}/r/shops?per_page=1`);
    await page.getByText('Too many to count across databases').waitFor();
    await page.unrouteAll({ behavior: 'ignoreErrors' });
  });

  test("leaves room for a segment's choices on a phone", async () => {
    const page = await ui.open('/r/billing:invoices?search=rent', { viewport: { width: 390, height: 780 } });
    await page.getByRole('button', { name: /^Save/ }).click();
    await page.getByRole('menuitem', { name: /segment/ }).click();
    const choices = page.getByRole('dialog').getByRole('radiogroup', { name: /Freshness|Shared with/ });
    const areCut = () => choices.evaluateAll((all) => all.map((one) => one.scrollWidth > one.clientWidth + 1));
    await expectSoon(areCut, [false, false]);
  });

  test('shows the statement that a live segment lacks', async () => {
    ui.expectRefusal(422);
    const page = await ui.open('/r/billing:invoices?search=rent');
    await page.getByRole('button', { name: /^Save/ }).click();
    await page.getByRole('menuitem', { name: /segment/ }).click();
    await page.getByRole('dialog').getByLabel('Name').fill('Rents');
    await page.getByRole('dialog').getByText('Live', { exact: true }).click();
    await page.getByText('Needs a publication').waitFor();
    await page.getByRole('button', { name: 'Save segment' }).click();
    await page.locator('pre', { hasText: /^CREATE PUBLICATION backroom FOR TABLE .*invoices/ }).waitFor();
  });

  test('is said to be down while the rest works, and comes back by itself', async () => {
    ui.expectRefusal(503);
    ui.proxy.refuse();
    const page = await ui.open('/r/shops/1');
    const notice = page.getByRole('status').filter({ hasText: 'The source billing has been down since' });
    await notice.waitFor();
    await page.getByRole('heading', { name: 'Harbour' }).waitFor();
    await page.getByText('unavailable for now').waitFor();
    await page
      .getByRole('region', { name: 'Invoices' })
      .getByRole('alert')
      .filter({ hasText: 'The source billing is not answering.' })
      .waitFor();
    await page.getByRole('navigation').getByText('Down', { exact: true }).waitFor();
    await expectAccessible(page);

    ui.proxy.restore();
    await page.getByRole('link', { name: 'Gold' }).waitFor();
    await expectSoon(() => rowsWith(page, 'rent'), 2);
    expect(await notice.count()).toBe(0);
  });
});
