import { and, where } from '../../../src/index.js';
import { ADMIN, startBackroom } from '../../support/app.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';
import { chip, click, enterValue } from '../list-steps.js';

const SCHEMA = `
  CREATE TABLE owners (id int PRIMARY KEY, name text);
  INSERT INTO owners SELECT n, 'owner ' || n FROM generate_series(1, 500) n;
  CREATE TABLE orders (id int PRIMARY KEY, owner_id int REFERENCES owners, total int, code int);
  INSERT INTO orders SELECT n, n % 500 + 1, n, n FROM generate_series(1, 20000) n;
  ANALYZE`;

describeInBrowser('insights', () => {
  const ui = useBrowser(async () => ({ ...(await startBackroom({ sql: SCHEMA })), admin: ADMIN }));
  const findings = (page) => page.getByRole('list', { name: 'Findings' }).getByRole('heading').allInnerTexts();

  test('a slow query is listed without its values, and the index that is copied from its advice mends it', async () => {
    await ui.api.post('/api/resources/orders/count', { filter_group: and(where('total', 'eq', 4321)) });
    const page = await ui.open('/-/insights', { permissions: ['clipboard-read', 'clipboard-write'] });
    const row = page.getByRole('row').filter({ hasText: 'Total is …' });
    await row.waitFor();
    await expectAccessible(page);
    await row.getByRole('link').click();
    await page.getByText('these were taken from the database').waitFor();
    expect(await page.locator('[data-dominant] summary').innerText()).toMatch(
      /Seq Scan orders Slowest step.*1 of 20,000/s,
    );
    await expectAccessible(page);

    await chip(page, 'Total').locator('.chip-value').click();
    await enterValue(page, '777');
    await page.getByText('-- $1 = "777"').waitFor();
    await click(page, 'Copy the statements');
    const statement = await page.evaluate('navigator.clipboard.readText()');
    expect(statement).toBe('CREATE INDEX CONCURRENTLY ON "public"."orders" ("total");');
    await ui.db.query(statement);
    await click(page, 'Run again');
    await expectSoon(() => findings(page), ['Nothing to mend']);
  });

  test('a slow view becomes a segment in one click, and its new plan is shown', async () => {
    const query = { filter_group: and(where('code', 'gt', 100)), sort: { property: 'owner.name' } };
    const view = (await ui.api.post('/api/views', { name: 'By owner', resource: 'orders', query })).body;
    await ui.api.post('/api/resources/orders/query', { view: view.id });
    const page = await ui.open('/-/insights?by=view');
    await page.getByRole('link', { name: 'Orders › By owner' }).click();
    await click(page, 'Make it a segment');
    await expectSoon(() => findings(page), ['Nothing to mend']);
    expect(new URL(page.url()).searchParams.get('segment')).toBe('by-owner');
    expect((await ui.api.get('/api/segments/by-owner')).body).toMatchObject({ size: 19_900, shared_with: [] });
    await page.goBack();
    await page.getByRole('link', { name: 'See the segment “By owner”' }).waitFor();
    expect(await page.getByRole('button', { name: 'Make it a segment' }).count()).toBe(0);
  });

  test("a search's plan names the folding of text, rather than spelling it out", async () => {
    const page = await ui.open('/-/insights?resource=owners&kind=count&search=7');
    const plan = await page.getByRole('list', { name: 'Plan' }).textContent();
    expect(plan).toContain('fold(t0.name)');
  });

  test('a link to a view that has gone says so', async () => {
    ui.expectRefusal(400);
    const page = await ui.open('/-/insights?view=gone');
    expect(await page.getByRole('alert').innerText()).toMatch(/could not be explained.*gone/s);
  });
});
