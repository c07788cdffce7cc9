import { DEMO_USERS } from '../../../src/demo/index.js';
import { startBank } from '../bank.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';
import { choose, click, expectCount, expectRows, pick } from '../list-steps.js';
import { expectField, expectRecord, input, line, openRelated, region } from '../record-steps.js';

const SUPPORT = DEMO_USERS.find(({ role }) => role === 'support');
const FRENCH = `organization_id IN (SELECT id FROM organizations WHERE country = 'FR')`;

describeInBrowser('the record page, on the demo', () => {
  const ui = useBrowser(startBank);
  const one = async (sql) => (await ui.db.query(sql))[0];

  test('a queue is worked with next and previous: across pages, out of the queue, and after a reload', async () => {
    const filter = { conditional: 'and', expressions: [{ property: 'receipt', operator: 'eq', values: ['added'] }] };
    const query = { segment: 'needs-review', filter_group: filter };
    const keys = (await ui.api.post('/api/resources/transactions/query', query)).body.data.map(({ key }) => key);
    const page = await ui.open('/r/transactions?segment=needs-review&receipt=added&per_page=2');
    await page.locator(`tr[data-key="${keys[1]}"]`).click();
    await expectRecord(page, 'transactions', keys[1]);
    await region(page, 'Segments').getByRole('link', { name: 'Needs review' }).waitFor();
    await expectAccessible(page);

    await page.keyboard.press('j');
    await expectRecord(page, 'transactions', keys[2]);
    await page.keyboard.press('e');
    await input(page, 'VAT').fill('2,50');
    expect(await page.getByRole('button', { name: 'Next record' }).isDisabled()).toBe(true);
    await page.keyboard.press('Enter');
    await page.getByText('This record is no longer in the list').waitFor();
    expect(await one(`SELECT vat FROM transactions WHERE id = ${keys[2]}`)).toEqual({ vat: '2.50' });
    await region(page, 'Segments').getByRole('link', { name: 'Needs review' }).waitFor({ state: 'detached' });

    // A colleague deals with the next one, and this one moves to the far end of the order.
    await ui.db.query(`UPDATE transactions SET vat = 0 WHERE id = ${keys[3]}`);
    await ui.db.query(`UPDATE transactions SET created_at = '2001-01-01' WHERE id = ${keys[2]}`);
    await page.reload();
    await click(page, 'Go to the next');
    await expectRecord(page, 'transactions', keys[4]);
    await page.keyboard.press('k');
    await expectRecord(page, 'transactions', keys[1]);
    await click(page, 'Previous record');
    await expectRecord(page, 'transactions', keys[0]);
    await expectSoon(() => page.getByRole('button', { name: 'Previous record' }).isDisabled(), true);
    await page.keyboard.press('u');
    await page.getByRole('heading', { name: 'Needs review', level: 1 }).waitFor();
  });

  test('a related list has its own filter, sort and pages, and is itself a queue', async () => {
    const { id } = await one(
      'SELECT organization_id AS id FROM transactions GROUP BY 1 ORDER BY count(*) DESC LIMIT 1',
    );
    const own = `transactions WHERE organization_id = ${id} AND status = 'completed'`;
    const page = await ui.open(`/r/organizations/${id}`);
    await openRelated(page, 'Transactions');
    await click(page, 'Filter');
    await pick(page, 'Status');
    await pick(page, 'Completed');
    await page.keyboard.press('Escape');
    await click(page.locator('thead'), 'Amount');
    await expectRows(page, ui.db, `SELECT id FROM ${own} ORDER BY amount, id LIMIT 10`);
    await expectCount(page, ui.db, own);
    await click(page, 'Next page');
    await page.reload();
    await expectRows(page, ui.db, `SELECT id FROM ${own} ORDER BY amount, id LIMIT 10 OFFSET 10`);
    await page.locator('tr[data-key] a.title').first().click();
    await click(page, 'Previous record');
    await expectRecord(page, 'transactions', (await one(`SELECT id FROM ${own} ORDER BY amount, id OFFSET 9`)).id);
  });

  test('support finds a masked IBAN with Ctrl-K, reveals it with a reason, and is offered no edit', async () => {
    const { id, iban } = await one(`SELECT id, iban FROM bank_accounts WHERE ${FRENCH} ORDER BY id`);
    const page = await ui.open('/r/labels', { as: SUPPORT });
    await page.locator('tr[data-key]').first().waitFor();
    await page.keyboard.press('Control+k');
    await page.getByRole('combobox').fill(iban.replace(/.{4}/g, '$& '));
    await page.getByRole('option', { name: `•••• ${iban.slice(-4)}` }).waitFor();
    await expectAccessible(page);
    await page.keyboard.press('Enter');
    await expectRecord(page, 'bank_accounts', id);
    expect(await page.content()).not.toContain(iban);
    expect(
      await page
        .getByRole('main')
        .getByRole('button', { name: /^(Edit|More|Link)/ })
        .count(),
    ).toBe(0);

    await click(page, 'Reveal IBAN');
    expect(await page.getByRole('dialog').getByRole('button', { name: 'Reveal' }).isDisabled()).toBe(true);
    await input(page, 'Reason').fill('Caller verified, ticket 4471');
    await page.keyboard.press('Enter');
    await expectField(page, 'IBAN', iban);
    await page
      .getByRole('listitem')
      .filter({ hasText: /support@example.com revealed IBAN.*ticket 4471/ })
      .waitFor();
    await click(page, 'Hide IBAN');
    await expectField(page, 'IBAN', `•••• ${iban.slice(-4)}`);
    expect(await one(`SELECT actor, keys, reason FROM backroom.audit_events WHERE action = 'record.reveal'`)).toEqual({
      actor: SUPPORT.email,
      keys: [id],
      reason: 'Caller verified, ticket 4471',
    });
  });

  test('Ctrl-K opens the one record of an email on Enter, jumps to a segment, and names what it could not search', async () => {
    const { id, email } = await one('SELECT min(id) AS id, email FROM memberships GROUP BY 2 HAVING count(*) = 1');
    const page = await ui.open('/r/labels');
    const find = async (text) => {
      await page.getByRole('button', { name: 'Search everything' }).click();
      await page.getByRole('combobox').fill(text);
    };
    await find(email);
    await page.keyboard.press('Enter');
    await expectRecord(page, 'memberships', id);
    await find('needs rev');
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: 'Needs review', level: 1 }).waitFor();

    const blocker = await ui.db.pool.connect();
    try {
      await blocker.query('BEGIN; LOCK TABLE transfers');
      await find('zzzz');
      await page.getByText(/No records found. Not searched in time: .*Transfers/).waitFor();
    } finally {
      await blocker.query('ROLLBACK');
      blocker.release();
    }
    await page.getByRole('option', { name: 'Search Transfers for “zzzz”' }).click();
    await expectSoon(() => page.url().slice(ui.url.length), '/r/transfers?search=zzzz');
  });

  test('a note reaches a colleague as text, and only its author is offered to delete it', async () => {
    const { id } = await one(`SELECT id FROM cards WHERE ${FRENCH}`);
    const text = 'Called twice <img src=x onerror=alert(1)>\n**No answer**';
    await ui.api.post(`/api/resources/cards/records/${id}/notes`, { text: 'From the administrator' });
    const page = await ui.open(`/r/cards/${id}`, { as: SUPPORT });
    const notes = () => region(page, 'Timeline').locator('article p').allInnerTexts();
    await expectSoon(notes, ['From the administrator']);
    await page.keyboard.press('n');
    await page.keyboard.insertText(text);
    await page.keyboard.press('Control+Enter');
    await expectSoon(notes, [text, 'From the administrator']);
    await expectSoon(() => input(page, 'New note').inputValue(), '');
    expect((await ui.api.get(`/api/resources/cards/records/${id}/notes`)).body.data[0].text).toBe(text);
    await expectAccessible(page);
    await page.getByRole('button', { name: 'Delete this note' }).click();
    await click(page, 'Delete note');
    await expectSoon(notes, ['From the administrator']);
  });

  test('records are linked and unlinked, made from their parent, and deleted', async () => {
    const { id } = await one(`SELECT id FROM transactions t
      WHERE NOT EXISTS (SELECT FROM receipts WHERE transaction_id = t.id) ORDER BY id`);
    const { name } = (await ui.api.post('/api/resources/labels/records', { values: { name: 'Odd one', color: 'red' } }))
      .body.values;
    const page = await ui.open(`/r/transactions/${id}?related=labels`);
    const row = page.getByRole('row').filter({ hasText: name });
    await click(page, 'Link');
    await click(page.getByRole('dialog'), 'Labels: Choose');
    await page.getByRole('option', { name }).click();
    await click(page.getByRole('dialog'), 'Link');
    await row.getByRole('checkbox').check();
    await click(page, 'Unlink 1');
    await click(page, 'Unlink');
    await row.waitFor({ state: 'detached' });
    const events = await ui.db.query(`SELECT action FROM backroom.audit_events WHERE action LIKE '%link' ORDER BY id`);
    expect(events).toEqual([{ action: 'record.link' }, { action: 'record.unlink' }]);

    await click(page, 'All related records');
    await openRelated(page, 'Receipts');
    await page.getByRole('link', { name: 'New' }).click();
    await input(page, 'File name').fill('taxi.pdf');
    ui.expectRefusal(400);
    await click(page, 'Create');
    await line(page, 'Size').getByText('Size is required.').waitFor();
    await input(page, 'Size').fill('40 954');
    await input(page, 'Source').selectOption('Web');
    await click(page, 'Create');
    await page.getByRole('heading', { name: 'taxi.pdf' }).waitFor();
    const receipts = () => ui.db.query(`SELECT size_bytes::int FROM receipts WHERE transaction_id = ${id}`);
    expect(await receipts()).toEqual([{ size_bytes: 40954 }]);

    await choose(page, 'More', 'Delete record');
    await click(page, 'Delete record');
    await page.getByRole('heading', { name: 'Receipts', level: 1 }).waitFor();
    expect(await receipts()).toEqual([]);
  });
});
