import { startBank } from '../bank.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';
import { chipTexts, choose, click, expectCount, expectRows, headings, pick } from '../list-steps.js';

const NEWEST = 'ORDER BY created_at DESC, id DESC LIMIT 25';

describeInBrowser("lists, under a host's path", () => {
  const ui = useBrowser(() => startBank({ path: '/staff/back-office', limits: { exactCount: 1000 } }));
  const cells = async (page) =>
    (await page.locator('tr[data-key] td:not(.tick, .filler)').allInnerTexts()).map((text) => text.trim());

  test('the filter, sort and page are in the URL, so a pasted link and the back button both work', async () => {
    const page = await ui.open('/r/transactions');
    await click(page, 'Filter');
    await pick(page, 'Method');
    await pick(page, 'Card');
    await page.keyboard.press('Escape');
    await click(page.locator('thead'), 'Status');
    await page
      .locator('thead')
      .getByRole('button', { name: 'Amount' })
      .click({ modifiers: ['Shift'] });
    const sorted = `SELECT id FROM transactions WHERE method = 'card' ORDER BY status, amount, id LIMIT 25`;
    await expectRows(page, ui.db, sorted);
    await click(page, 'Next page');
    await expectRows(page, ui.db, `${sorted} OFFSET 25`);

    const colleague = await ui.open(page.url().slice(ui.url.length));
    await expectRows(colleague, ui.db, `${sorted} OFFSET 25`);
    await expectSoon(() => chipTexts(colleague), ['Method is Card']);

    await page.goBack();
    await expectRows(page, ui.db, sorted);
    for (let step = 0; step < 3; step++) await page.goBack();
    await expectRows(page, ui.db, `SELECT id FROM transactions ${NEWEST}`);
    await expectSoon(() => chipTexts(page), []);
  });

  test('columns are added through relations, moved and hidden, and stay so after a reload', async () => {
    const page = await ui.open('/r/transactions?fields=id,amount,status');
    await click(page, 'Columns');
    await pick(page, 'Organization');
    await pick(page, 'Risk level');
    await click(page, 'Move Amount earlier');
    await click(page, 'Hide Status');
    await expectAccessible(page);
    await page.reload();
    await expectSoon(() => headings(page), ['Amount', 'ID', 'Organization › Risk level']);
  });

  test('an old flat link opens as filters, declared names included', async () => {
    const page = await ui.open('/transactions?min_amount=50&status=declined&sort=-amount');
    await expectSoon(() => chipTexts(page), ['Amount is at least 50', 'Status is Declined']);
    await expectRows(
      page,
      ui.db,
      `SELECT id FROM transactions WHERE amount >= 50 AND status = 'declined' ORDER BY amount DESC, id DESC LIMIT 25`,
    );
  });

  test.each([
    ['/transactions?min_amont=50', 'Did you mean min_amount?'],
    ['/r/transactions?filter_group={"and":[["amount","gte"', 'Its filter is damaged'],
    ['/r/transactions?view=gone', 'Its view has been deleted'],
    ['/r/nothing', 'There is no such page'],
  ])('%s shows no rows, and says why', async (address, cause) => {
    ui.expectRefusal(400);
    const page = await ui.open(address);
    await page.getByText(cause).waitFor();
    expect(await page.locator('tbody tr').count()).toBe(0);
  });

  test('markup in data is shown as text, in cells, links, chips and titles', async () => {
    const markup = '<img src=x onerror=alert(1)><b>100%25</b>';
    await ui.db.query('UPDATE transactions SET counterparty_name = $1 WHERE id = 1', [markup]);
    await ui.db.query(
      'UPDATE organizations SET name = $1 WHERE id = (SELECT organization_id FROM transactions WHERE id = 1)',
      [markup],
    );
    const page = await ui.open(
      `/transactions?counterparty_name=${encodeURIComponent(markup)}&fields=counterparty_name,organization`,
    );
    await expectSoon(() => cells(page), [markup, markup]);
    await expectSoon(() => chipTexts(page), [`Counterparty name is ${markup}`]);
    expect(await page.locator('main img, main b').count()).toBe(0);
    await page.getByRole('link', { name: markup }).last().click();
    await page.getByRole('heading', { name: markup }).waitFor();
    expect(await page.locator('main img, main b').count()).toBe(0);
  });

  test("cells keep every digit, tell NULL from empty, and follow the user's time zone", async () => {
    await ui.db.query(`UPDATE transactions SET amount = 999999999999.10, currency = 'EUR', vat = NULL, reference = '',
      settled_at = '2024-03-01T23:30:00Z', details = '{"n": 9007199254740993}' WHERE id = 2`);
    const page = await ui.open('/transactions?id=2&fields=amount,vat,reference,details,settled_at');
    const fixed = ['999,999,999,999.10 EUR', '—', 'empty', '{"n":9007199254740993}'];
    await expectSoon(() => cells(page), [...fixed, 'Mar 2, 2024 00:30']);
    await choose(page, ui.admin.email, 'Europe/Paris');
    await pick(page, 'America/New York');
    await expectSoon(() => cells(page), [...fixed, 'Mar 1, 2024 18:30']);
  });

  test('rows do not wait for the count, and a count that is not exact says so', async () => {
    const page = await ui.open('/');
    let release;
    const held = new Promise((resolve) => (release = resolve));
    await page.route('**/count', (route) => held.then(() => route.continue()));
    await page.getByRole('navigation').getByRole('link', { name: 'Transactions' }).click();
    await expectRows(page, ui.db, `SELECT id FROM transactions ${NEWEST}`);
    release();
    await page.getByText(/^(about [\d,]+00|1,00\d\+) records$/).waitFor();
    await click(page, 'Count exactly');
    await expectCount(page, ui.db, 'transactions');
  });

  test('a search cancels the one before it, and an empty result offers a way out', async () => {
    await ui.db.query(`UPDATE transactions SET reference = 'Quokka' WHERE id = 3`);
    const page = await ui.open('/r/transactions');
    await page.locator('tr[data-key]').first().waitFor();
    await page.route('**/query', (route) => route.request().postDataJSON().search === 'quo' || route.continue());
    await page.keyboard.press('/');
    const [slow] = await Promise.all([page.waitForRequest('**/query'), page.keyboard.insertText('quo')]);
    await page.keyboard.insertText('kka');
    await expectRows(page, ui.db, 'SELECT 3 AS id');
    await expectSoon(() => slow.failure(), { errorText: 'net::ERR_ABORTED' });
    await page.keyboard.insertText('zzz');
    await click(page, 'Clear the search');
    await expectRows(page, ui.db, `SELECT id FROM transactions ${NEWEST}`);
  });

  test('rows are walked, selected and opened from the keyboard, and the way back keeps the place', async () => {
    const page = await ui.open('/transactions?status=declined&sort=id');
    const total = await expectCount(page, ui.db, `transactions WHERE status = 'declined'`);
    const selected = () => page.getByRole('region', { name: 'Selection' }).getByRole('status').innerText();
    for (const key of ['j', 'x', 'ArrowDown', 'x']) await page.keyboard.press(key);
    await expectSoon(selected, '2 selected');
    await page.getByRole('button', { name: 'Select all matching' }).click();
    await page.getByLabel('Select row 3', { exact: true }).uncheck();
    await expectSoon(selected, `${total - 1} selected`);
    await expectAccessible(page);
    for (const key of ['k', 'Enter']) await page.keyboard.press(key);
    const [{ id }] = await ui.db.query(
      `SELECT id FROM transactions WHERE status = 'declined' ORDER BY id OFFSET 1 LIMIT 1`,
    );
    await expectSoon(() => page.url(), `${ui.url}/r/transactions/${id}`);
    await page.getByText('Counterparty name').and(page.locator('dt')).waitFor();
    await page.goBack();
    await page.locator(`tr[data-key="${id}"]:focus`).waitFor();
    await page.keyboard.press('?');
    await page.getByRole('dialog', { name: 'Keyboard shortcuts' }).waitFor();
  });

  test.each([
    ['light', 1280],
    ['dark', 820],
  ])('in %s at %d px, the screens fit and have no serious accessibility fault', async (colorScheme, width) => {
    const page = await ui.open('/', { colorScheme, viewport: { width, height: 800 } });
    await page.getByRole('heading', { name: 'Queues' }).waitFor();
    await expectAccessible(page);
    await page.keyboard.press('g');
    await page.keyboard.type('needs rev\n');
    await page.locator('tr[data-key]').first().waitFor();
    await click(page, 'Filter');
    await expectAccessible(page);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(width);
  });
});
