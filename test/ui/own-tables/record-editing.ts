import { ADMIN, startBackroom } from '../../support/app.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';
import { choose, click } from '../list-steps.js';
import { expectField, expectRecord, input, line, save } from '../record-steps.js';

const MARKUP = '<img src=x onerror=alert(1)><b>bold</b>';

const SCHEMA = `
  CREATE TYPE mood AS ENUM ('calm', 'cross');
  CREATE TABLE owners (id int PRIMARY KEY, name text);
  CREATE TABLE things (id int PRIMARY KEY, name text NOT NULL, code varchar(5) UNIQUE, nickname text, motto text,
    amount numeric(20, 4) CHECK (amount > 0), big bigint, ok boolean, day date, seen timestamptz, made timestamptz,
    clock time, mood mood, tags text[], doc jsonb, "Amt. Due, net" int, owner_id int REFERENCES owners);
  INSERT INTO owners VALUES (1, 'Ann'), (2, 'Bob'), (3, '${MARKUP}')`;

const ROWS = `
  TRUNCATE things;
  INSERT INTO things (id, name, code, motto, amount, made, tags, owner_id) VALUES
    (1, 'First', 'one', 'Onwards', 10, '2024-03-01 09:30:00.123456Z', '{red}', 1), (2, 'Second', 'two', NULL, 20, NULL, NULL, NULL)`;

describeInBrowser('editing a record', () => {
  const ui = useBrowser(async () => ({
    ...(await startBackroom({ sql: SCHEMA, options: { writable: true, jobs: false } })),
    admin: ADMIN,
  }));
  beforeEach(() => ui.db.query(ROWS));
  const stored = async (columns) => (await ui.db.query(`SELECT ${columns} FROM things WHERE id = 1`))[0];
  const edit = async (options = {}) => {
    const page = await ui.open('/r/things/1', options);
    await click(page, 'Edit');
    return page;
  };

  test('every type is saved with every digit, NULL stays apart from empty, and the rest is left alone', async () => {
    const page = await edit({ locale: 'fr-FR' });
    expect(await input(page, 'Amount').inputValue()).toBe('10,0000');
    const typed = {
      Amount: '9 999 999 999 999 999,9999',
      Big: '9 007 199 254 740 993',
      Code: '',
      Day: '2024-02-29',
      Seen: '2024-07-01T12:00:05',
      Clock: '23:59:01',
      Doc: '{"n": 12345678901234567890.10}',
    };
    for (const [label, text] of Object.entries(typed)) await input(page, label).fill(text);
    await page.getByLabel(/^Amt.*net$/i).fill('-7');
    await click(page, 'Make Nickname empty, rather than NULL');
    await click(page, 'Unset Motto (NULL)');
    await input(page, 'Ok').selectOption('No');
    await input(page, 'Mood').selectOption('Cross');
    await click(page, 'Add an item to Tags');
    await page.keyboard.type('a,"b"');
    await click(page, 'Owner: Ann');
    await page.getByRole('option', { name: 'Bob' }).click();
    await expectAccessible(page);
    await save(page);
    const texts = ['amount', 'day', 'doc'].map((name) => `${name}::text`).join();
    const instants = ['seen', 'made'].map((name) => `(${name} AT TIME ZONE 'UTC')::text AS ${name}`).join();
    expect(await stored(`*, ${texts}, ${instants}`)).toEqual({
      id: 1,
      name: 'First',
      code: '',
      nickname: '',
      motto: null,
      amount: '9999999999999999.9999',
      big: '9007199254740993',
      ok: false,
      day: '2024-02-29',
      seen: '2024-07-01 10:00:05',
      made: '2024-03-01 09:30:00.123456',
      clock: '23:59:01',
      mood: 'cross',
      tags: ['red', 'a,"b"'],
      doc: '{"n": 12345678901234567890.10}',
      'Amt. Due, net': -7,
      owner_id: 2,
    });
    await expectField(page, 'Nickname', 'empty');
    await expectField(page, 'Motto', '—');
  });

  test('errors appear on their fields, which keep what was typed', async () => {
    const page = await edit();
    const refused = async (label, text, words) => {
      await input(page, label).fill(text);
      await page.getByRole('button', { name: /^Save/ }).click();
      await line(page, label).getByText(words).waitFor();
      await expectSoon(() => page.evaluate('document.activeElement.value'), text);
      expect(await input(page, label).getAttribute('aria-invalid')).toBe('true');
    };
    for (const status of [400, 409, 422]) ui.expectRefusal(status);
    await refused('Amount', '12 euros', 'Enter a number.');
    await refused('Amount', '-1', 'A rule of the database refuses this Amount.');
    await input(page, 'Amount').fill('5');
    await refused('Code', 'two', 'Another record has the same Code.');
    await expectAccessible(page);
    expect(await stored('code, amount')).toEqual({ code: 'one', amount: '10.0000' });
    await input(page, 'Code').fill('three');
    await save(page);
    expect(await stored('code, amount')).toEqual({ code: 'three', amount: '5.0000' });
  });

  test('a conflict shows theirs beside mine, saves what is chosen, and the history tells before and after', async () => {
    const page = await edit();
    await input(page, 'Name').fill('Mine');
    await input(page, 'Amount').fill('11');
    await input(page, 'Code').fill('calm');
    await click(page, 'Unset Owner (NULL)');
    await input(page, 'Reason').fill('Asked by phone');
    await ui.db.query(`UPDATE things SET name = 'Theirs', amount = 12, owner_id = 2, motto = 'Kept' WHERE id = 1`);
    ui.expectRefusal(409);
    await page.keyboard.press('Control+Enter');
    const dialog = page.getByRole('dialog', { name: 'Someone else changed this record' });
    await dialog.getByRole('radio', { name: 'Keep mine Mine' }).check();
    await dialog.getByRole('radio', { name: 'Keep theirs 12.0000' }).check();
    expect(await dialog.getByRole('button', { name: 'Save with these choices' }).isDisabled()).toBe(true);
    await dialog.getByRole('radio', { name: 'Keep theirs Bob' }).check();
    await expectAccessible(page);

    // What was never shown is never overwritten.
    await ui.db.query(`UPDATE things SET name = 'Theirs again' WHERE id = 1`);
    await click(dialog, 'Save with these choices');
    await dialog.getByRole('radio', { name: 'Keep theirs Theirs again' }).waitFor();
    await dialog.getByRole('radio', { name: 'Keep mine Mine' }).check();
    await click(dialog, 'Save with these choices');
    await expectField(page, 'Name', 'Mine');
    expect(await stored('name, amount, code, motto, owner_id')).toEqual({
      name: 'Mine',
      amount: '12.0000',
      code: 'calm',
      motto: 'Kept',
      owner_id: 2,
    });
    const newest = page.locator('.history li').first();
    await expectSoon(
      () => newest.locator('q, del, ins').allInnerTexts(),
      ['Asked by phone', 'Theirs again', 'Mine', 'one', 'calm'],
    );
  });

  test('what is typed outlasts a stray link, Escape and an expired session, and closing the tab asks', async () => {
    const page = await edit();
    await input(page, 'Name').fill('Half done');
    await input(page, 'New note').fill('Half a note');
    await page.getByRole('navigation').getByRole('link', { name: 'Owners' }).click();
    await page.getByText('Not saved yet: changes to First').waitFor();
    const asked = page.waitForEvent('dialog');
    await page.close({ runBeforeUnload: true });
    await (await asked).dismiss();
    await page.keyboard.press('Control+k');
    await page.getByRole('option', { name: 'Finish changes to First' }).click();
    expect(await input(page, 'New note').inputValue()).toBe('Half a note');
    await input(page, 'Name').press('Escape');
    await click(page.getByRole('dialog', { name: 'Discard what you typed?' }), 'Cancel');

    await page.context().clearCookies();
    ui.expectRefusal(401);
    await click(page, 'Save');
    await page.getByRole('dialog').getByLabel('Password').fill(ADMIN.password);
    await click(page, 'Sign in');
    await expectField(page, 'Name', 'Half done');
  });

  test('markup is text in the title, fields, links, history and search', async () => {
    const values = { name: MARKUP, tags: [MARKUP], doc: { [MARKUP]: 1 }, owner_id: 3 };
    await ui.api.patch('/api/resources/things/records/1', { values, reason: MARKUP });
    const page = await ui.open('/r/things/1');
    for (const label of ['Name', 'Tags', 'Owner']) await expectField(page, label, MARKUP);
    expect(await page.getByRole('heading', { level: 1 }).innerText()).toBe(MARKUP);
    await expectSoon(() => page.locator('.history q').first().innerText(), MARKUP);
    await page.keyboard.press('Control+k');
    await page.getByRole('combobox').fill('<b>bold');
    await expectSoon(() => page.getByRole('option', { name: MARKUP }).count(), 2);
    expect(await page.locator('img[src=x], b:text-is("bold")').count()).toBe(0);
  });

  test('a record is made from its list, and deleting one goes on to the next', async () => {
    const page = await ui.open('/r/things');
    await page.getByRole('link', { name: 'New' }).click();
    await input(page, 'ID').fill('0');
    await input(page, 'Name').fill('Zeroth');
    await expectAccessible(page);
    await page.keyboard.press('Enter');
    await expectRecord(page, 'things', 0);
    await page.goto(`${ui.url}/r/things?sort=id`);
    await page.getByRole('link', { name: 'Zeroth' }).click();
    await choose(page, 'More', 'Delete record');
    await click(page, 'Delete record');
    await expectRecord(page, 'things', 1);
    ui.expectRefusal(404);
    await page.goto(`${ui.url}/r/things/0`);
    await page.getByRole('heading', { name: 'There is no such record' }).waitFor();
  });
});
