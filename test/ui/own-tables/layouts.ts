import { CLOSED, is, startShop } from '../../layouts/shop.js';
import { PASSWORD } from '../../support/app.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';
import { click, headings, textsOf } from '../list-steps.js';
import { input, region } from '../record-steps.js';

describeInBrowser('screens that follow a layout', () => {
  const ui = useBrowser(async () => {
    const shop = await startShop();
    await shop.layOut({
      ...CLOSED,
      quick_filters: [...CLOSED.quick_filters, { label: 'Iron', filter_group: is('tier', 'iron') }],
      sections: [{ label: 'Standing', fields: ['tier', 'salary', 'iban'] }],
    });
    await shop.setMenu({
      groups: [{ label: 'Shop', items: [{ resource: 'orders', icon: 'basket' }, { resource: 'customers' }] }],
    });
    return shop;
  });
  const as = { email: 'clerk@example.com', password: PASSWORD };
  const names = (page) => textsOf(page.locator('tbody tr a'));
  const sections = (page) => textsOf(page.locator('.field-section h2'));

  test('the menu, the columns, and quick filters that outlast a reload', async () => {
    const page = await ui.open('/r/customers', { as });
    await expectSoon(() => headings(page), ['Name', 'Level']);
    const menu = page.getByRole('navigation', { name: 'Main' });
    expect(await textsOf(menu.locator('a[href^="/r/"]'))).toEqual(['Orders', 'Clients']);
    await menu.locator('.tabler-icon-basket').waitFor();
    await click(page, 'Gold');
    await expectSoon(() => names(page), ['Ada', 'Cyd']);
    await page.reload();
    await page.getByRole('button', { name: 'Gold', pressed: true }).waitFor();
    const toggles = page.getByRole('group', { name: 'Quick filters' });
    await click(toggles, 'Iron');
    await expectSoon(() => names(page), ['Bob']);
    await click(toggles, 'Iron');
    await expectSoon(() => names(page), ['Ada', 'Bob', 'Cyd']);
    await expectAccessible(page);
  });

  test("a record's figures, sections and lists come in one request, and its form has the same sections", async () => {
    const page = await ui.open('/r/customers', { as });
    const link = page.getByRole('link', { name: 'Ada' });
    await link.waitFor();
    const asked = [];
    page.on('request', (request) => request.url().includes('/api/resources/') && asked.push(request.url()));
    await link.click();
    await expectSoon(() => textsOf(region(page, 'Key figures').locator('dd')), ['gold', '40.00 EUR', '7.00 USD']);
    await expectSoon(() => region(page, 'Unpaid').locator('tbody tr').count(), 2);
    expect(asked).toEqual([`${ui.url}/api/resources/customers/records/1/screen`]);
    expect(await sections(page)).toEqual(['Standing', 'Other fields']);
    await expectAccessible(page);
    await click(page, 'See all Unpaid');
    await page.getByText('2 records').waitFor();
    await click(page, 'Edit');
    await input(region(page, 'Standing'), 'Level').waitFor();
    await region(page, 'Standing').getByText('Set each January.').waitFor();
    expect(await input(page, 'Name').count()).toBe(0);
  });

  test('a folded section is open on a new record if it holds a required field', async () => {
    const page = await ui.open('/r/customers/~new');
    await input(region(page, 'Other fields'), 'Name').waitFor();
    expect(await sections(page)).toEqual(['Standing', 'Other fields']);
  });

  test("a preview shows the page with the role's hidden and masked fields, and changes nothing", async () => {
    const page = await ui.open('/r/customers/1');
    const standing = async () => (await textsOf(region(page, 'Standing').locator('dt, .value'))).join(' ');
    await expectSoon(standing, 'Level gold Pay 900 IBAN FR7630001007941234567890185');
    await click(page, 'Edit layout');
    await input(page, 'Preview as').selectOption('clerk');
    await expectSoon(standing, 'Level gold IBAN •••• 0185');
    await click(page.getByRole('main'), 'Edit');
    await input(page.getByRole('main'), 'Level').fill('tin');
    await click(page.getByRole('main'), 'Save');
    await page.getByText('This is a preview, so nothing was changed.').waitFor();
    await input(page.getByRole('main'), 'Level').fill('gold');
    expect(await ui.db.query('SELECT tier FROM customers WHERE id = 1')).toEqual([{ tier: 'gold' }]);
  });
});
