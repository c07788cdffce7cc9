import { ADMIN, createSource, startBackroom } from '../../support/app.js';
import { proxyTo } from '../../support/tcp-proxy.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';

const SHOPS = `CREATE TABLE shops (id integer PRIMARY KEY, name text, plan_id integer);
  INSERT INTO shops VALUES (1, 'Harbour', 7), (2, 'Hilltop', NULL)`;
const BILLING = `CREATE TABLE plans (id integer PRIMARY KEY, name text); INSERT INTO plans VALUES (7, 'Gold');
  CREATE TABLE invoices (id integer PRIMARY KEY, title text, shop_id integer);
  INSERT INTO invoices VALUES (1, 'March rent', 1), (2, 'April rent', 1), (3, 'Deposit', 2)`;
const resources = [
  {
    table: 'shops',
    relations: {
      plan: { kind: 'one', target: 'billing:plans', on: { plan_id: 'id' } },
      invoices: { kind: 'many', target: 'billing:invoices', on: { id: 'shop_id' } },
    },
  },
  { table: 'billing:invoices', relations: { shop: { kind: 'one', target: 'shops', on: { shop_id: 'id' } } } },
];

describeInBrowser('a second source', () => {
  const ui = useBrowser(async () => {
    const billing = await createSource(BILLING, false);
    const proxy = await proxyTo(billing.url);
    const options = { resources, sources: { billing: { url: proxy.url } } };
    const backroom = await startBackroom({ sql: SHOPS, options });
    const stop = async () => {
      await backroom.stop();
      await proxy.close();
      await billing.drop();
    };
    return { ...backroom, proxy, stop, admin: ADMIN };
  });
  const rowsWith = (page, text) => page.getByRole('row').filter({ hasText: text }).count();

  test('is named in the sidebar, and its relations are links and tabs', async () => {
    const page = await ui.open('/');
    await page.getByRole('navigation').getByText('In billing').waitFor();
    await page.getByRole('navigation').getByRole('link', { name: 'Invoices' }).click();
    await expectSoon(() => rowsWith(page, 'Harbour'), 2);
    expect(new URL(page.url()).pathname).toBe('/r/billing:invoices');
    await page.reload();
    await page.getByRole('link', { name: 'Harbour' }).first().click();
    await page.getByRole('link', { name: 'Gold' }).waitFor();
    await expectSoon(() => rowsWith(page, 'rent'), 2);
    expect(await rowsWith(page, 'Deposit')).toBe(0);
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
    await page.getByRole('alert').filter({ hasText: 'The source billing is not answering.' }).waitFor();
    await page.getByRole('navigation').getByText('Down', { exact: true }).waitFor();
    await expectAccessible(page);

    ui.proxy.restore();
    await page.getByRole('link', { name: 'Gold' }).waitFor();
    await expectSoon(() => rowsWith(page, 'rent'), 2);
    expect(await notice.count()).toBe(0);
  });
});
