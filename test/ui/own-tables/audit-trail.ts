import { readFile } from 'node:fs/promises';
import { logOf } from '../../audit/kit.js';
import { ADMIN, PASSWORD, startBackroom } from '../../support/app.js';
import { describeInBrowser, expectSoon, useBrowser } from '../browser.js';
import { click, pick, textsOf } from '../list-steps.js';

const SCHEMA = `
  CREATE TABLE docs (id int PRIMARY KEY, name text, body text);
  CREATE TABLE pages (id int PRIMARY KEY, doc_id int REFERENCES docs);
  INSERT INTO docs SELECT n, 'Doc ' || n, repeat('x', CASE n WHEN 4 THEN 200000 ELSE 40000 END) FROM generate_series(1, 4) n;
  INSERT INTO pages VALUES (1, 1)`;
const options = {
  writable: true,
  jobs: false,
  limits: { pageBytes: 100_000 },
  roles: [{ name: 'reader', permissions: { docs: { can: ['read'] } } }],
};
const sentences = (page) => textsOf(page.locator('.event-sentence'));

describeInBrowser('the audit trail, and large values', () => {
  let backroom;
  const ui = useBrowser(async () => ({ ...(backroom = await startBackroom({ sql: SCHEMA, options })), admin: ADMIN }));

  test('a list shows the start of large values, and a record that is too large is shown without its largest field', async () => {
    const page = await ui.open('/r/docs?fields=name,body');
    await expectSoon(() => page.getByRole('cell', { name: /^xxxxx/ }).count(), 4);
    await page.getByText('Doc 4').click();
    await page.getByRole('region', { name: 'Fields' }).getByText('too large to show here').waitFor();
  });

  test('a record with a field that is too large has its other fields saved', async () => {
    const page = await ui.open('/r/docs/4');
    await click(page, 'Edit');
    const form = page.getByRole('form', { name: 'Edit the record' });
    await form.getByText('too large to show here').waitFor();
    await form.getByRole('textbox', { name: 'Name' }).fill('Renamed');
    await click(form, 'Save');
    await expectSoon(() => ui.db.query('SELECT name FROM docs WHERE id = 4'), [{ name: 'Renamed' }]);
    await form.waitFor({ state: 'detached' });
  });

  test('events whose values do not fit in a page are listed, and each opens with its values', async () => {
    for (const letter of 'abc') {
      await ui.api.patch('/api/resources/docs/records/3', { values: { body: letter.repeat(40_000) } });
    }
    ui.expectRefusal(400);
    const page = await ui.open('/-/audit?resource=docs&key=3');
    const edits = page.locator('.event-sentence').filter({ hasText: /changed|edited|updated/ });
    await expectSoon(() => edits.count(), 3);
    await edits.first().click();
    await page
      .getByRole('complementary', { name: /^Event/ })
      .getByText(/ccccc/)
      .first()
      .waitFor();
  });

  test('opening a record is one event', async () => {
    const page = await ui.open('/r/docs/1');
    await page.getByRole('region', { name: 'Fields' }).getByText('Doc 1').waitFor();
    await page.waitForLoadState('networkidle');
    await logOf(backroom).log.flush();
    const logged = `SELECT action FROM backroom.audit_events
      WHERE resource = 'docs' AND keys @> '{1}' AND action <> 'record.list'`;
    expect(await ui.db.query(logged)).toEqual([{ action: 'record.read' }]);
  });

  test("a user's activity holds what they did under an earlier email, and is exported with its sentences", async () => {
    const user = await backroom.as({ email: 'ana@example.com', role: 'reader', password: PASSWORD });
    await user.patch('/api/resources/docs/records/2', { values: { name: 'Mine' } });
    await ui.api.patch(`/api/users/${(await user.get('/api/auth/me')).body.id}`, { email: 'anna@example.com' });
    await logOf(backroom).log.flush();
    const expected = ['ana@example.com was refused a change to Docs #2 (forbidden)', 'ana@example.com signed in'];

    const page = await ui.open('/-/audit?actor=anna@example.com');
    await click(page.getByRole('group', { name: 'Quick filters' }), 'Period');
    await pick(page, 'This week');
    await expectSoon(() => sentences(page), expected);
    expect(new URL(page.url()).searchParams.has('time_zone')).toBe(true);
    await page.keyboard.press('j');
    await click(page, 'Export');
    await page.getByRole('dialog').waitFor();
    const [download] = await Promise.all([page.waitForEvent('download'), click(page.getByRole('dialog'), 'Export')]);
    const file = await readFile(await download.path(), 'utf8');
    for (const text of [...expected, 'before,after']) expect(file).toContain(text);
  });
});
