import { and, defineAction, where } from '../../../src/index.js';
import { ADMIN, PASSWORD, startBackroom } from '../../support/app.js';
import { describeInBrowser, expectAccessible, expectSoon, signInOn, useBrowser } from '../browser.js';
import { chipTexts, choose, click, expectCount } from '../list-steps.js';
import { expectRecord, input, openRelated, save } from '../record-steps.js';

const sql = `
  CREATE TABLE owners (id int PRIMARY KEY, name text);
  CREATE TABLE pets (id serial PRIMARY KEY, name text, nickname text, notes text, seen timestamptz,
    owner_id int REFERENCES owners);
  INSERT INTO owners VALUES (1, 'Ann'), (2, 'Bob');
  INSERT INTO pets (name, notes) VALUES ('Rex', E'one\\r\\ntwo\\nthree\\r\\n'), ('Tom', NULL)`;
const actions = [
  defineAction('pets', { name: 'feed', run: () => {} }),
  defineAction('pets', { name: 'sell', approval: true, run: () => {} }),
];
const COLLEAGUE = { email: 'colleague@example.com', password: PASSWORD };
const chart = { name: 'Pets', type: 'number', resource: 'pets' };

/** The next request reaches the server, and its answer is lost on the way back. */
const loseAnswer = (page, url) =>
  page.route(url, (route) => route.fetch().then(() => route.abort('connectionreset')), { times: 1 });

describeInBrowser('saving safely', () => {
  const ui = useBrowser(async () => {
    const backroom = await startBackroom({ sql, options: { writable: true, jobs: false, actions } });
    await backroom.api.post('/api/roles', { name: 'clerk', permissions: { pets: { can: ['read'], actions: ['*'] } } });
    return { ...backroom, admin: ADMIN, colleague: await backroom.as({ ...COLLEAGUE, role: 'admin' }) };
  });
  const count = async (from) => (await ui.db.query(`SELECT count(*)::int AS n FROM ${from}`))[0].n;
  const read = async (path) => (await ui.api.get(`/api/${path}`)).body;
  const both = (address) => Promise.all([ui.open(address), ui.open(address, { as: COLLEAGUE })]);
  const closed = (page) => expectSoon(() => page.getByRole('dialog').count(), 0);
  async function keep(page, noun, side) {
    const dialog = page.getByRole('dialog', { name: `Someone else changed this ${noun}` });
    await dialog.getByRole('radio', { name: side }).check();
    await click(dialog, 'Save with these choices');
  }

  test('a record and a note whose answers are lost are made once, and reported as made', async () => {
    ui.expectLostAnswer();
    const page = await ui.open('/r/pets/~new');
    await input(page, 'Name').fill('Lost');
    await loseAnswer(page, '**/records');
    await click(page, 'Create');
    await page.getByText('It is safe to try again').waitFor();
    await click(page, 'Create');
    const [{ id }] = await ui.db.query(`SELECT id FROM pets WHERE name = 'Lost'`);
    await expectRecord(page, 'pets', id);
    expect(await count(`pets WHERE name = 'Lost'`)).toBe(1);

    const add = async (text) => {
      await input(page, 'New note').fill(text);
      await page
        .getByRole('region', { name: 'Timeline' })
        .locator('.mantine-Skeleton-root')
        .waitFor({ state: 'detached' });
      await loseAnswer(page, '**/notes');
      await click(page, 'Add note');
      await page.getByText('It is safe to try again').waitFor();
    };
    await add('Called');
    await click(page, 'Add note');
    await page.locator('.left-note').getByText('Called').waitFor();
    await add('Wrote');
    await input(page, 'New note').fill('Wrote twice');
    ui.expectRefusal(422);
    await click(page, 'Add note');
    await page.getByText('Your earlier try went through').waitFor();
    expect(await input(page, 'New note').inputValue()).toBe('Wrote twice');
    expect(await count('backroom.notes')).toBe(2);
    await page.locator('.left-note').getByText('Wrote').waitFor();

    // Once its form is emptied, a lost try has nothing to do with the next.
    await add('Phoned');
    await input(page, 'New note').fill('');
    await input(page, 'New note').fill('Something else');
    await click(page, 'Add note');
    await page.locator('.left-note').getByText('Something else').waitFor();
  });

  test('giving up an edit whose answer was lost shows what was saved, and a form gains a newly required column', async () => {
    ui.expectLostAnswer();
    const page = await ui.open('/r/owners/2');
    await click(page, 'Edit');
    await input(page, 'Name').fill('Robert');
    await loseAnswer(page, '**/records/2');
    await click(page, /^Save/);
    await page.getByText('It is safe to try again').waitFor();
    await click(page, 'Cancel');
    await page.getByText('it may have been saved').waitFor();
    await click(page, 'Discard');
    await page.getByRole('heading', { name: 'Robert' }).waitFor();
    await ui.db.query(`UPDATE owners SET name = 'Bob' WHERE id = 2`);

    await page.getByRole('navigation').getByRole('link', { name: 'Owners' }).click();
    await page.getByRole('link', { name: 'New' }).click();
    await input(page, 'ID').fill('3');
    await input(page, 'Name').fill('Cy');
    await ui.db.query(
      `ALTER TABLE owners ADD code text NOT NULL DEFAULT ''; ALTER TABLE owners ALTER code DROP DEFAULT`,
    );
    [400, 422].forEach(ui.expectRefusal);
    await click(page, 'Create');
    await input(page, 'Code').fill('C');
    await click(page, 'Create');
    await expectRecord(page, 'owners', 3);
    await ui.leave();
    await ui.db.query('DELETE FROM owners WHERE id = 3; ALTER TABLE owners DROP code');
  });

  test('two clicks in one instant submit once, and an action on its way cannot be cancelled', async () => {
    const page = await ui.open('/r/pets/2');
    const twice = (name) =>
      page
        .getByRole('button', { name, exact: true })
        .last()
        .evaluate((button) => [button.click(), button.click()]);
    await input(page, 'New note').fill('Doubled');
    await twice('Add note');
    await page.locator('.left-note').getByText('Doubled').waitFor();

    const held = new Promise<any>((resolve) => void page.route('**/actions/feed', resolve));
    await click(page, 'Feed');
    const dialog = page.getByRole('dialog');
    await dialog.getByText('Runs on').waitFor();
    await twice('Feed');
    const route = await held;
    await expectSoon(() => dialog.getByRole('button', { name: 'Cancel' }).isDisabled(), true);
    await dialog.getByLabel('Reason').press('Escape');
    expect(await dialog.count()).toBe(1);
    await route.continue();
    await page.getByText('Feed: done').waitFor();
    expect([await count(`backroom.notes WHERE text = 'Doubled'`), await count('backroom.action_runs')]).toEqual([1, 1]);
  });

  test('two administrators edit one user: different fields both hold, and the same field is a question', async () => {
    const { body: user } = await ui.api.post('/api/users', { email: 'kim@example.com', role: 'admin' });
    const [first, second] = await both('/-/users');
    for (const page of [first, second]) await choose(page, 'Manage kim@example.com', 'Edit user');
    await first.getByRole('dialog').getByLabel('Role').selectOption('clerk');
    await click(first, 'Save user');
    await closed(first);
    await choose(first, 'Manage kim@example.com', 'Edit user');
    await second.getByLabel('Email').fill('kim.lee@example.com');
    await click(second, 'Save user');
    await closed(second);
    expect(await read(`users/${user.id}`)).toMatchObject({ email: 'kim.lee@example.com', role: 'clerk' });

    ui.expectRefusal(409);
    await first.getByLabel('Email').fill('k@example.com');
    await click(first, 'Save user');
    const question = first.getByRole('dialog', { name: 'Someone else changed this user' });
    await question.getByText('kim.lee@example.com').waitFor();
    await click(question, 'Cancel');
    await first.getByText('Nothing was saved').waitFor();
    expect(await first.getByLabel('Email').inputValue()).toBe('k@example.com');
    await click(first, 'Save user');
    await keep(first, 'user', 'Keep mine');
    await closed(first);
    expect((await read(`users/${user.id}`)).email).toBe('k@example.com');
  });

  test('a field that a colleague has hidden does not show again by a save from an older page', async () => {
    ui.expectRefusal(409);
    const reading = { can: ['read'] };
    await ui.api.post('/api/roles', { name: 'vet', permissions: { '*': reading, pets: reading } });
    const page = await ui.open('/-/roles?role=vet');
    await page.getByLabel('Export: Pets').check();
    await page.getByLabel('Export: Owners').check();
    const hiding = { ...reading, hidden: ['name'] };
    await ui.colleague.patch('/api/roles/vet', { permissions: { '*': hiding, pets: hiding } });
    await click(page, 'Save role');
    await page.getByText('Someone else changed Default').waitFor();
    await click(page, 'Save role');
    await page.getByText('Role saved').waitFor();
    const both = { ...hiding, can: ['read', 'export'] };
    expect((await read('roles/vet')).permissions).toEqual({ '*': hiding, pets: both, owners: both });

    // An entry that was removed has nothing to merge with.
    await page.getByLabel('Export: Pets').uncheck();
    await ui.colleague.patch('/api/roles/vet', { permissions: { pets: null } });
    await click(page, 'Save role');
    await page.getByText('can: read · hidden: name').waitFor();
    await expectAccessible(page);
    await keep(page, 'role', 'Keep theirs');
    await page.getByRole('button', { name: 'Discard changes' }).waitFor({ state: 'detached' });
    expect((await read('roles/vet')).permissions).toEqual({ '*': hiding, owners: both });

    await page.getByLabel('Export: Pets').check();
    await ui.colleague.patch('/api/roles/vet', { permissions: { pets: { ...hiding, locked: ['seen'] } } });
    await click(page, 'Save role');
    await expectSoon(async () => (await read('roles/vet')).permissions.pets, { ...both, locked: ['seen'] });
  });

  test('a view, a segment and a chart that a colleague has changed are not overwritten unasked', async () => {
    ui.expectRefusal(409);
    const { body: view } = await ui.api.post('/api/views', {
      name: 'Ours',
      resource: 'pets',
      query: {},
      shared_with: ['*'],
    });
    const page = await ui.open(`/r/pets?view=${view.id}`);
    await click(page.locator('thead'), 'Name');
    await ui.colleague.patch(`/api/views/${view.id}`, { query: { search: 'rex' } });
    await click(page, 'Update view');
    await page.getByText('matching “rex”').waitFor();
    await keep(page, 'view', 'Keep theirs');
    await expectSoon(() => page.getByRole('searchbox').inputValue(), 'rex');

    const segment = { name: 'all', resource: 'pets', filter_group: and(), freshness: 'per_request' };
    await ui.api.post('/api/segments', segment);
    await page.goto(`${ui.url}/r/pets?segment=all`);
    await choose(page, 'Manage all', 'Edit segment');
    const theirs = { filter_group: and(where('name', 'eq', 'Rex')), shared_with: [] };
    await ui.colleague.patch('/api/segments/all', theirs);
    await page.getByRole('textbox', { name: 'Name' }).fill('Renamed');
    await click(page, 'Save segment');
    await closed(page);
    expect(await read('segments/all')).toMatchObject({ ...theirs, label: 'Renamed' });

    const { body: board } = await ui.api.post('/api/dashboards', { name: 'Ours', shared_with: ['*'], charts: [chart] });
    await page.goto(`${ui.url}/-/dashboards/${board.id}`);
    await choose(page, 'Manage Pets', 'Edit chart');
    await ui.colleague.put(`/api/dashboards/${board.id}/charts/${board.charts[0].id}`, {
      ...chart,
      name: 'Theirs',
      wide: true,
    });
    await page.getByRole('textbox', { name: 'Name' }).fill('Mine');
    await click(page, 'Save chart');
    await keep(page, 'chart', 'Keep mine');
    await closed(page);
    expect((await read(`dashboards/${board.id}`)).charts[0]).toMatchObject({ name: 'Mine', wide: true });
  });

  test('when a view changes while it is open, its chips and its rows change together', async () => {
    const filtered = (operator) => ({ filter_group: and(where('id', operator, 1)), pagination: { per_page: 1 } });
    const { body: view } = await ui.api.post('/api/views', {
      name: 'Open',
      resource: 'pets',
      query: filtered('gte'),
      shared_with: ['*'],
    });
    const page = await ui.open(`/r/pets?view=${view.id}`);
    await expectCount(page, ui.db, 'pets');
    const [before] = await chipTexts(page);
    await ui.colleague.patch(`/api/views/${view.id}`, { query: filtered('gt') });
    await page.getByRole('button', { name: /^Next/ }).click();
    await expectCount(page, ui.db, 'pets WHERE id > 1');
    expect(await chipTexts(page)).toEqual([expect.not.stringContaining(before)]);
  });

  test('deleting a segment, or sharing a dashboard, first names what is affected', async () => {
    await ui.api.post('/api/segments', {
      name: 'used',
      resource: 'owners',
      filter_group: and(),
      freshness: 'per_request',
    });
    const charts = [chart, { name: 'Used', type: 'number', resource: 'owners', query: { segment: 'used' } }];
    const { body: board } = await ui.api.post('/api/dashboards', { name: 'Figures', charts });
    const page = await ui.open(`/-/dashboards/${board.id}`);
    await choose(page, 'Manage the dashboard', 'Rename or share');
    await page.getByRole('dialog').getByText('Everyone').click();
    await page.getByText('The role clerk will not see “Used”.').waitFor();
    await page.goto(`${ui.url}/r/owners?segment=used`);
    await choose(page, 'Manage used', 'Delete segment');
    await page.getByText('The chart “Used”, on “Figures”').waitFor();
  });

  test('the loser of a race to approve is told who won', async () => {
    ui.expectRefusal(409);
    const clerk = await ui.as({ email: 'clerk@example.com', role: 'clerk' });
    const { body: run } = await clerk.post('/api/resources/pets/actions/sell', { keys: ['2'] });
    const page = await ui.open(`/-/approvals/${run.id}`);
    await click(page, 'Approve');
    await page.route('**/approve', async (route) => {
      await ui.colleague.post(`/api/approvals/${run.id}/approve`, {});
      await route.continue();
    });
    await click(page, 'Approve and run');
    await page.getByRole('dialog').getByText('colleague@example.com has already approved').waitFor();
    expect(await page.getByText('It runs at once').count()).toBe(0);
  });

  test('a draft of a new record belongs to where it began', async () => {
    const page = await ui.open('/r/owners');
    const begin = async (owner) => {
      await page.getByRole('navigation').getByRole('link', { name: 'Owners' }).first().click();
      await page.getByRole('link', { name: owner }).click();
      await openRelated(page, 'Pets');
      await page.getByRole('link', { name: 'New' }).click();
      await page.getByRole('button', { name: `Owner: ${owner}` }).waitFor();
    };
    await begin('Ann');
    await input(page, 'Name').fill('For Ann');
    await begin('Bob');
    expect(await input(page, 'Name').inputValue()).toBe('');
    await begin('Ann');
    await click(page, 'Create');
    await page.getByText('Record created').waitFor();
    expect(await count(`pets WHERE name = 'For Ann' AND owner_id = 1`)).toBe(1);
  });

  test('a form keeps line endings, remarks on a skipped time, and follows a renamed column', async () => {
    const page = await ui.open('/r/pets/1');
    await click(page, 'Edit');
    await page.getByRole('textbox', { name: 'Notes' }).fill('one\ntwo\nadded\nthree\n');
    await input(page, 'Seen').fill('2024-10-27T02:30');
    await page.getByText('has 02:30 twice on that day').waitFor();
    await input(page, 'Seen').fill('2024-03-31T02:30');
    await page.getByText('skips 02:30 on that day, so it is saved as 03:30').waitFor();
    await input(page, 'Nickname').fill('Rexy');
    await ui.db.query(`UPDATE pets SET nickname = 'R'; ALTER TABLE pets RENAME nickname TO alias`);
    ui.expectRefusal(400);
    await click(page, 'Save 3 changes');
    await page.getByRole('alert').getByText('Rexy').waitFor();
    await expectSoon(() => input(page, 'Alias').inputValue(), 'R');
    await input(page, 'Alias').fill('Rexy');
    await click(page, 'Leave it out');
    await save(page);
    expect(await ui.db.query('SELECT alias, notes FROM pets WHERE id = 1')).toEqual([
      { alias: 'Rexy', notes: 'one\r\ntwo\nadded\r\nthree\r\n' },
    ]);
  });

  test('a tab notices that someone else has signed in on its browser, and does nothing in their name', async () => {
    ui.expectRefusal(401);
    const page = await ui.open('/r/pets/2');
    const prompt = page.getByRole('dialog', { name: 'Someone else has signed in on this browser' });
    const authors = () => ui.db.query(`SELECT author FROM backroom.notes WHERE text = 'Whose?'`);
    await input(page, 'New note').fill('Whose?');
    // First with no other tab to tell this one.
    await page.request.post(`${ui.url}/api/auth/session`, { data: COLLEAGUE });
    await click(page, 'Add note');
    await prompt.waitFor();
    expect(await authors()).toEqual([]);
    await prompt.getByLabel('Password').pressSequentially(`${ADMIN.password}\n`);
    await expectSoon(authors, [{ author: ADMIN.email }]);
    await prompt.waitFor({ state: 'detached' });

    await page.context().clearCookies();
    const other = await page.context().newPage();
    await other.goto(ui.url);
    await signInOn(other, COLLEAGUE);
    await prompt.getByText(`opened by ${ADMIN.email}`).waitFor();
    await other.close();
  });

  test('a revoked token leaves the screen, and a user who is disabled is told so', async () => {
    const user = { email: 'leaver@example.com', password: PASSWORD };
    const { body: made } = await ui.api.post('/api/users', { ...user, role: 'clerk' });
    const page = await ui.open('/-/account', { as: user });
    await click(page, 'New token');
    await page.getByLabel('Name').fill('Script');
    await click(page, 'Make token');
    await page.locator('pre').waitFor();
    await click(page.getByRole('table', { name: 'API tokens' }), 'Revoke');
    await page.locator('pre').waitFor({ state: 'detached' });

    ui.expectRefusal(401);
    const disable = (disabled) => ui.api.patch(`/api/users/${made.id}`, { disabled });
    await disable(true);
    await page.getByRole('navigation').getByRole('link', { name: 'Pets' }).click();
    await page.getByRole('dialog', { name: 'Your account is disabled' }).waitFor();
    await disable(false);
    expect((await page.request.get(`${ui.url}/api/auth/me`)).status()).toBe(401);
  });
});
