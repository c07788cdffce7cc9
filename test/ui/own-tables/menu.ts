import { BILLING } from '../../presentation/billing.js';
import { ADMIN, startBackroom } from '../../support/app.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';

describeInBrowser('the menu of a large schema', () => {
  const more = Array.from({ length: 60 }, (_, index) => `CREATE TABLE report_${index} (id int PRIMARY KEY);`).join('');
  const ui = useBrowser(async () => ({ ...(await startBackroom({ sql: BILLING + more })), admin: ADMIN }));
  const menuOf = (page) => page.getByRole('navigation', { name: 'Main' });
  const links = (page) => menuOf(page).locator('a[href^="/r/"]').allTextContents();

  test('only the group on screen is open, and a choice outlasts a reload', async () => {
    const page = await ui.open('/r/payments');
    await expectSoon(() => links(page), ['Audit log', 'Organizations', 'Payments', 'Payment methods']);
    await expectAccessible(page);
    await menuOf(page)
      .getByRole('button', { name: /^Plans/ })
      .click();
    await menuOf(page)
      .getByRole('button', { name: /^Payments/ })
      .click();
    await expectSoon(() => links(page), ['Audit log', 'Organizations', 'Plans', 'Plan features']);
    await page.goto(`${ui.url}/r/organizations`);
    await expectSoon(() => links(page), ['Audit log', 'Organizations', 'Plans', 'Plan features']);
  });

  test('a join table is out of the way, but is found by browsing and by its name', async () => {
    const page = await ui.open('/');
    await page
      .getByRole('main')
      .getByRole('link', { name: /^Invoice lines/ })
      .waitFor();
    expect(await page.getByText('Invoices taxes').count()).toBe(0);
    await menuOf(page)
      .getByRole('button', { name: /^More tables/ })
      .click();
    await menuOf(page).getByRole('link', { name: 'Invoices taxes' }).waitFor();
    await page.getByPlaceholder('Go to…').fill('report');
    await page.getByText('10 more matches').waitFor();
    await page.getByPlaceholder('Go to…').fill('schema_mig');
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: 'Schema migrations' }).waitFor();
  });
});
