import { ADMIN, startBackroom } from '../../support/app.js';
import { onServer } from '../../support/on-server.js';
import { describeInBrowser, expectAccessible, expectSoon, signInOn, useBrowser } from '../browser.js';
import { choose, click, expectCount, expectRows, headings } from '../list-steps.js';

const sql = `
  CREATE TABLE vets (id int PRIMARY KEY, name text, iban text, salary numeric);
  INSERT INTO vets VALUES (1, 'Ada', 'FR7630006000011234567894821', 10);
  CREATE TABLE "Odd / 100% table" (id int PRIMARY KEY, "a.b" text);
  INSERT INTO "Odd / 100% table" VALUES (5, 'dotted');
  CREATE TABLE visits (id int PRIMARY KEY, fee int);
  DO $$ BEGIN FOR n IN 1..200 LOOP EXECUTE format('CREATE TABLE ledger_%s (id int PRIMARY KEY)', n); END LOOP; END $$;
  CREATE TABLE wards (code text PRIMARY KEY, name text);
  CREATE TABLE shifts (id int PRIMARY KEY, ward_code text REFERENCES wards);
  INSERT INTO wards VALUES ('east wing/2', NULL);
  INSERT INTO shifts VALUES (1, 'east wing/2');
  CREATE TABLE keyless (note text);
  INSERT INTO keyless VALUES ('no key here');`;

/** The database drops its connections and takes no more, for as long as `during` runs. */
function whileAway({ name }, during) {
  return onServer(async (server) => {
    await server.query(`ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
    await server.query('SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = $1', [name]);
    await during().finally(() => server.query(`ALTER DATABASE ${name} ALLOW_CONNECTIONS true`));
  });
}

describeInBrowser('sessions and roles, on an introspected database', () => {
  const ui = useBrowser(async () => ({ ...(await startBackroom({ sql })), admin: ADMIN }));

  test('a wrong password is refused, the right one opens the link, and signing out ends the session', async () => {
    ui.expectRefusal(401);
    const page = await ui.open('/r/vets', { as: null });
    await signInOn(page, { ...ADMIN, password: 'not the password' });
    await page.getByRole('alert').waitFor();
    await expectAccessible(page);
    await signInOn(page, ADMIN);
    await expectRows(page, ui.db, 'SELECT id FROM vets');
    await choose(page, ADMIN.email, 'Sign out');
    await page.getByRole('heading', { name: 'Sign in to Backroom' }).waitFor();
    expect((await page.request.get(`${ui.url}/api/resources`)).status()).toBe(401);
  });

  test('an expired session asks for the password in place, and what was typed is then saved', async () => {
    ui.expectRefusal(401);
    const page = await ui.open('/vets?name=Ada', { as: null });
    await signInOn(page, ADMIN);
    await choose(page, 'Save as', 'Save as a view');
    await page.getByRole('textbox', { name: 'Name' }).fill('Typed before it expired');
    await page.evaluate(`fetch('/api/auth/session', { method: 'DELETE' }).then((answer) => answer.text())`);
    await click(page, 'Save view');

    const prompt = page.getByRole('dialog', { name: 'Your session has expired' });
    await prompt.getByLabel('Password').press('Escape');
    expect(await page.getByRole('textbox', { name: 'Name' }).inputValue()).toBe('Typed before it expired');
    await prompt.getByLabel('Password').pressSequentially(`${ADMIN.password}\n`);
    await page.getByRole('heading', { name: 'Typed before it expired' }).waitFor();
    expect((await ui.api.get('/api/views')).body.data).toMatchObject([
      { query: { filter_group: { expressions: [{ values: ['Ada'] }] } } },
    ]);
  });

  test('a role is offered only what it may see and do', async () => {
    const agent = { email: 'agent@example.com', password: 'the password of an agent' };
    const permissions = { vets: { can: ['read'], hidden: ['salary'], masked: ['iban'] } };
    expect((await ui.api.post('/api/roles', { name: 'support', permissions })).status).toBe(201);
    expect((await ui.api.post('/api/users', { ...agent, role: 'support' })).status).toBe(201);
    const page = await ui.open('/r/vets', { as: agent });
    await page.getByText('•••• 4821').waitFor();
    await expectSoon(() => headings(page), ['ID', 'Name', 'IBAN']);
    await expectSoon(() => page.locator('nav li a').allInnerTexts(), ['Vets']);
    await click(page, 'Save as');
    await expectSoon(() => page.getByRole('menuitem').allInnerTexts(), [expect.stringContaining('Save as a view')]);
  });

  test('tables with odd names, or with no key, are listed', async () => {
    const page = await ui.open('/');
    await page.getByRole('navigation').getByRole('link', { name: 'Odd / 100% table' }).click();
    await page.getByRole('cell', { name: 'dotted' }).waitFor();
    await page.reload();
    await expectRows(page, ui.db, 'SELECT 5 AS id');
    await page.getByRole('navigation').getByRole('link', { name: 'Keyless' }).click();
    await page.getByRole('cell', { name: 'no key here' }).waitFor();
    expect(await page.getByRole('checkbox').count()).toBe(0);
  });

  test('one of 200 tables is reached by typing its name', async () => {
    const page = await ui.open('/');
    await page.getByRole('heading', { name: 'Home' }).waitFor();
    await page.keyboard.press('g');
    await page.keyboard.type('ledger 173\n');
    await page.getByRole('heading', { name: 'Ledger 173' }).waitFor();
    await page.getByText('No records yet').waitFor();
    const { y } = await page.locator('nav [aria-current]').boundingBox();
    expect(y).toBeLessThan(800);
  });

  test('a segment that fails says so, with the cause', async () => {
    const filter_group = { conditional: 'and', expressions: [{ property: 'fee', operator: 'gt', values: [5] }] };
    await ui.api.post('/api/segments?wait=true', { name: 'costly', resource: 'visits', filter_group });
    await ui.db.query('ALTER TABLE visits DROP COLUMN fee');
    await ui.api.post('/api/segments/costly/refresh?wait=true');
    const page = await ui.open('/-/segments');
    await expectSoon(() => page.locator('tbody .note').innerText(), expect.stringContaining('fee'));
    await page.locator('tbody').getByText('Failed').waitFor();
    await page.getByRole('navigation').getByRole('img', { name: 'Broken' }).waitFor();
  });

  test('a list that fails says so, and loads when tried again', async () => {
    ui.expectRefusal(500);
    const page = await ui.open('/');
    await page.route('**/query', (route) => route.fulfill({ status: 500, body: 'Oops' }), { times: 1 });
    await page.getByRole('navigation').getByRole('link', { name: 'Vets' }).click();
    await page.getByText('The server answered with status 500.').waitFor();
    await click(page, 'Try again');
    await expectRows(page, ui.db, 'SELECT id FROM vets');
  });

  test('a list keeps its filter through an outage of the database, and comes back by itself', async () => {
    ui.expectRefusal(503);
    const page = await ui.open('/vets?name=Ada');
    await expectRows(page, ui.db, 'SELECT 1 AS id');
    await whileAway(ui.db, async () => {
      await click(page.locator('thead'), 'Name');
      await page.getByText('The database is unreachable').waitFor();
      await expectSoon(() => page.getByRole('alert').locator('a, button').allInnerTexts(), ['Try again']);
    });
    await expectRows(page, ui.db, 'SELECT 1 AS id');
    expect(page.url()).toContain('Ada');
  });

  test('a column or a resource that is taken from a role leaves the screen without a reload', async () => {
    const clerk = { email: 'clerk@example.com', password: 'the password of a clerk' };
    const read = { can: ['read'] };
    await ui.api.post('/api/roles', { name: 'clerk', permissions: { vets: read, keyless: read } });
    await ui.api.post('/api/users', { ...clerk, role: 'clerk' });
    const page = await ui.open('/r/vets', { as: clerk });
    await expectCount(page, ui.db, 'vets');
    for (const status of [400, 404]) ui.expectRefusal(status);
    await ui.api.patch('/api/roles/clerk', { permissions: { vets: { ...read, hidden: ['salary'] } } });
    await click(page.locator('thead'), 'Name');
    await expectSoon(() => headings(page), ['ID', 'Name', 'IBAN']);
    await ui.api.patch('/api/roles/clerk', { permissions: { keyless: { can: [] } } });
    await page.getByRole('navigation').getByRole('link', { name: 'Keyless' }).click();
    await page.getByText('There is no such page').waitFor();
    await expectSoon(() => page.locator('nav li a').allInnerTexts(), ['Vets']);
  });

  test('a related record with no name is shown by its key as it was typed', async () => {
    const page = await ui.open('/r/shifts');
    await expectSoon(() => page.locator('tbody a.link').allInnerTexts(), ['#east wing/2']);
  });
});

describeInBrowser("a host application's own sign-in", () => {
  const identify = ({ headers }) => (headers['x-staff'] ? { email: headers['x-staff'], role: 'admin' } : null);
  const ui = useBrowser(() => startBackroom({ sql: 'CREATE TABLE vets AS SELECT 1 AS id', options: { identify } }));

  test('its user is let in with no password, and is not offered to sign out', async () => {
    const page = await ui.open('/r/vets', { as: null, extraHTTPHeaders: { 'x-staff': 'host@example.com' } });
    await page.getByRole('button', { name: 'host@example.com' }).click();
    await page.getByRole('menuitem', { name: 'Keyboard shortcuts' }).waitFor();
    expect(await page.getByRole('menuitem', { name: 'Sign out' }).count()).toBe(0);
  });
});
