import { and, where } from '../../../src/index.js';
import { ADMIN, startBackroom } from '../../support/app.js';
import { must } from '../../support/small-business.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';

const sql = `
  CREATE TABLE cards (id int PRIMARY KEY, name text, reset_code text);
  CREATE TABLE transfers (id int PRIMARY KEY, name text, card_id int);
  CREATE TABLE comments (id serial PRIMARY KEY, body text, commentable_type text NOT NULL, commentable_id int NOT NULL);
  INSERT INTO cards VALUES (1, 'Gold'); INSERT INTO transfers VALUES (1, 'Rent', 1);
  INSERT INTO comments (body, commentable_type, commentable_id) VALUES ('Lost', 'Card', 1), ('Late', 'Transfer', 1)`;

describeInBrowser('suggestions', () => {
  const ui = useBrowser(async () => ({ admin: ADMIN, ...(await startBackroom({ sql, options: { writable: true } })) }));
  const button = (within, name) => within.getByRole('button', { name, exact: true });

  test('are searched, dismissed, accepted by kind, and undone after a warning', async () => {
    const page = await ui.open('/-/suggestions');
    const rows = () => page.locator('.suggestion h3 code').allTextContents();
    await expectSoon(rows, ['reset_code', 'commentable_id', 'card_id']);
    await expectAccessible(page);
    await page.getByLabel('Search the suggestions').fill('reset code');
    await expectSoon(rows, ['reset_code']);
    await button(page, 'Dismiss').click();
    await page.getByText('No suggestion matches').waitFor();
    await page.getByLabel('Search the suggestions').fill('');
    await button(page, 'Accept all 2').click();
    await page.getByText('Accepted 2', { exact: true }).click();
    await expectSoon(rows, ['commentable_id', 'card_id']);

    const query = { filter_group: and(where('card.name', 'eq', 'Gold')) };
    await must(ui.api.post('/api/views', { name: 'On gold', resource: 'transfers', query }));
    ui.expectRefusal(409);
    await button(page, 'Undo').last().click();
    await page.getByRole('dialog').getByText('The view “On gold”.').waitFor();
    await button(page, 'Undo anyway').click();
    await expectSoon(rows, ['commentable_id']);
  });

  test('a polymorphic pair is one link to the right record, in a list and on a page', async () => {
    await must(ui.api.post('/api/suggestions/relation:comments.commentable_id/accept'));
    const page = await ui.open('/r/comments');
    const links = () =>
      page.locator('main a.link[href*="/r/"]').evaluateAll((all) => all.map((one) => one.getAttribute('href')));
    await expectSoon(links, ['/r/cards/1', '/r/transfers/1']);
    expect(await page.getByRole('columnheader', { name: /Commentable/ }).allTextContents()).toEqual(['Commentable']);
    await page.getByText('Late').click();
    await page.locator('.fields').getByText('Transfer Rent').waitFor();
    await expectSoon(links, ['/r/transfers/1']);
  });

  test("a record that is made from its parent gets the parent's type", async () => {
    await must(ui.api.post('/api/suggestions/relation:comments.commentable_id/accept'));
    const page = await ui.open('/r/comments/~new?commentable_transfer=1');
    await page.getByRole('textbox', { name: 'Body' }).fill('Paid');
    await button(page, 'Create').click();
    await expectSoon(
      () => ui.db.query(`SELECT commentable_type FROM comments WHERE body = 'Paid'`),
      [{ commentable_type: 'Transfer' }],
    );
  });

  test("a pair's pickers clear each other, and a conflict shows where the record went", async () => {
    await must(ui.api.post('/api/suggestions/relation:comments.commentable_id/accept'));
    const page = await ui.open('/r/comments/1');
    await button(page, 'Edit').click();
    const picker = (kind) =>
      page.locator('.fields > div', { has: page.locator('dt', { hasText: kind }) }).locator('.picker');
    await picker(/transfer/i).click();
    await page.getByRole('option', { name: /Rent/ }).click();
    await expectSoon(async () => (await picker(/card/i).textContent()).includes('Gold'), false);
    await ui.db.query(`UPDATE comments SET commentable_type = 'Loan', commentable_id = 7 WHERE id = 1`);
    ui.expectRefusal(409);
    await page.getByRole('button', { name: /^Save/ }).click();
    const dialog = page.getByRole('dialog');
    await dialog.getByText('Loan #7').waitFor();
    await dialog.getByText('Transfer Rent').waitFor();
    await dialog.getByRole('radio', { name: /mine/ }).check();
    await button(dialog, 'Save with these choices').click();
    await expectSoon(
      () => ui.db.query('SELECT commentable_type, commentable_id FROM comments WHERE id = 1'),
      [{ commentable_type: 'Transfer', commentable_id: 1 }],
    );
  });

  test('the whole of a related list leaves out the pair that leads back', async () => {
    await must(ui.api.post('/api/suggestions/relation:comments.commentable_id/accept'));
    const page = await ui.open('/r/transfers/1');
    await button(page, 'See all Comments').click();
    await button(page, 'Columns').waitFor();
    await page.getByText('Late').last().waitFor();
    expect(await page.getByRole('columnheader', { name: /Commentable|Card/ }).count()).toBe(0);
  });

  test('a deletion says that it is soft, and a list says why it cannot be read once the mark is gone', async () => {
    await ui.db.query(
      'CREATE TABLE tags AS SELECT 1 AS id, NULL::timestamptz AS deleted_at; ALTER TABLE tags ADD PRIMARY KEY (id)',
    );
    await must(ui.api.post('/api/suggestions/scope:tags.deleted_at/accept'));
    const record = await ui.open('/r/tags/1');
    await record.getByRole('button', { name: /^More/ }).first().click();
    await record.getByRole('menuitem', { name: /Delete/ }).click();
    await record.getByRole('dialog').getByText('The row stays in the database').waitFor();

    await ui.db.query('ALTER TABLE tags RENAME deleted_at TO gone_at');
    ui.expectRefusal(409);
    const list = await ui.open('/r/tags');
    await list.getByText('the column that marks its deleted rows is gone').waitFor();
  });
});
