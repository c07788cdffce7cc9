import { DEMO_USERS } from '../../../src/demo/index.js';
import { signIn } from '../../support/app.js';
import { startBank } from '../bank.js';
import { describeInBrowser, expectSoon, useBrowser } from '../browser.js';
import { click, expectRows } from '../list-steps.js';
import { expectRecord } from '../record-steps.js';

const [INES, JORG] = DEMO_USERS.filter(({ role }) => role === 'operations');

describeInBrowser('lists that colleagues work on too, on the demo', () => {
  const ui = useBrowser(startBank);
  const ids = async (sql, db = ui.db) => (await db.query(sql)).map(({ id }) => String(id));
  const row = (page, key) => page.locator(`tr[data-key="${key}"]`);

  test('next leads to the next row of the list that was loaded, after the first was changed or deleted', async () => {
    const sorted = 'SELECT id FROM support_tickets ORDER BY title, id LIMIT 25';
    const [first, second, third] = await ids(sorted, ui.support);
    const page = await ui.open('/r/support_tickets?sort=title');
    await expectRows(page, ui.support, sorted);
    await ui.support.query(`UPDATE support_tickets SET title = 'zzz' WHERE id = ${first}`);
    await row(page, first).locator('a.title').click();
    await expectRecord(page, 'support_tickets', first);
    await page.keyboard.press('j');
    await expectRecord(page, 'support_tickets', second);

    await page.goto(`${ui.url}/r/support_tickets?sort=title`);
    await expectRows(page, ui.support, sorted);
    await ui.support.query(`DELETE FROM support_tickets WHERE id = ${second}`);
    ui.expectRefusal(404);
    await row(page, second).locator('a.title').click();
    await page.getByText('There is no such record').waitFor();
    await page.keyboard.press('j');
    await expectRecord(page, 'support_tickets', third);
  });

  test('a click on the list that is open loads it again, and adds nothing to the history', async () => {
    const page = await ui.open('/r/labels');
    const key = await page.locator('tr[data-key]').first().getAttribute('data-key');
    await ui.db.query(`UPDATE labels SET name = name || ' (renamed)' WHERE id = ${key}`);
    const entries = await page.evaluate('history.length');
    await page.getByRole('navigation').getByRole('link', { name: 'Labels', exact: true }).click();
    await row(page, key).getByText('(renamed)').waitFor();
    expect(await page.evaluate('history.length')).toBe(entries);
  });

  test('a link with a day in its filter gives the same rows in another zone, and says whose day it is', async () => {
    const [early, late] = await ids('SELECT id FROM transfers ORDER BY id LIMIT 2');
    await ui.db.query(`UPDATE transfers SET created_at = '2001-03-03 01:00+01' WHERE id = ${early}`);
    await ui.db.query(`UPDATE transfers SET created_at = '2001-03-04 01:00+01' WHERE id = ${late}`);
    const filter = JSON.stringify({ and: [['created_at', 'eq', '2001-03-03']] });
    const paris = await ui.open(`/r/transfers?${new URLSearchParams({ filter_group: filter })}`);
    await click(paris.locator('thead'), 'ID');
    await expectSoon(() => new URL(paris.url()).searchParams.get('time_zone'), 'Europe/Paris');
    await expectRows(paris, ui.db, `SELECT ${early} AS id`);
    expect(await paris.getByText('are those of').count()).toBe(0);

    const honolulu = await ui.open(paris.url().slice(ui.url.length), { timezoneId: 'Pacific/Honolulu' });
    await expectRows(honolulu, ui.db, `SELECT ${early} AS id`);
    await honolulu.getByText('are those of Europe/Paris').waitFor();
    await click(honolulu, 'Use my zone');
    await expectRows(honolulu, ui.db, `SELECT ${late} AS id`);
  });

  test('a request names its record, and the record shows the request until it is decided', async () => {
    const [{ id, counterparty_name: counterparty }, other] = await ui.db.query(`
      SELECT id::text, counterparty_name FROM transactions
      WHERE status = 'completed' AND method <> 'income' AND amount > 500 ORDER BY transactions.id LIMIT 2`);
    const ines = await signIn(ui.url, INES);
    await ines.post('/api/resources/transactions/actions/refund', { keys: [id, other.id], input: { cause: 'fraud' } });

    const jorg = await ui.open('/-/approvals', { as: JORG });
    await jorg.getByRole('cell', { name: `${counterparty} and 1 more` }).waitFor();
    await jorg.goto(`${ui.url}/r/transactions/${other.id}`);
    await jorg.getByText(`“Refund” is waiting for approval. Requested by ${INES.email}`).waitFor();
    await jorg.getByRole('link', { name: 'See the request' }).click();
    await click(jorg, 'Approve');
    await click(jorg.getByRole('dialog'), /^Approve/);
    await jorg.getByText('Approved by').waitFor();
    await jorg.goBack();
    await expectRecord(jorg, 'transactions', other.id);
    await expectSoon(() => jorg.getByText('is waiting for approval').count(), 0);
  });

  test('a picker says whose each record is', async () => {
    const filter = JSON.stringify({ and: [['bank_account.id', 'eq', '2']] });
    const page = await ui.open(`/r/transactions?${new URLSearchParams({ filter_group: filter })}`);
    await page.locator('.chip-value').click();
    const option = (await page.getByRole('option').nth(1).innerText()).replace(/\s+/g, ' ');
    const [{ name, owner, id }] = await ui.db.query(
      `SELECT a.id, a.name, o.name AS owner FROM bank_accounts a JOIN organizations o ON o.id = a.organization_id WHERE a.id = $1`,
      [option.split('#').at(-1)],
    );
    expect(option).toBe(`${name} · ${owner} #${id}`);
  });
});
