import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { BackroomModule } from '../../../src/index.js';
import { startProvider } from '../../auth/provider.js';
import { createDatabase } from '../../support/database.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';
import { choose, click, expectRows } from '../list-steps.js';

const BUTTON = 'Continue with Acme "$&" <ID>';

async function start() {
  const provider = await startProvider();
  for (const name of ['ada', 'bo']) provider.people[name] = { email: `${name}@example.com`, groups: ['it'] };
  provider.people.guest = { email: 'guest@example.com', groups: ['guests'] };
  const db = await createDatabase(
    `CREATE TABLE vets (id int PRIMARY KEY, name text); INSERT INTO vets VALUES (1, 'Al'), (2, 'Di')`,
  );
  const oidc = {
    ...provider.options,
    roles: [{ group: 'it', role: 'admin' }],
    parameters: { prompt: 'login' },
    label: BUTTON.replace('Continue with ', ''),
  };
  const admin = { password: 'kept for emergencies' };
  @Module({
    imports: [BackroomModule.forRoot({ path: '/staff/room', databaseUrl: db.url, admin, oidc, passwordSignIn: false })],
  })
  class Host {}
  const app = await NestFactory.create(Host, { logger: false });
  await app.listen(0, '127.0.0.1');
  const url = `${await app.getUrl()}/staff/room`;
  provider.serve(`${url}/api/auth/oidc/callback`);
  const stop = async () => {
    await app.close();
    await Promise.all([provider.stop(), db.drop()]);
  };
  return { url, db, provider, stop };
}

async function enter(page, account) {
  await page.getByLabel('Account').fill(account);
  await click(page, 'Enter');
}

describeInBrowser('company sign-in, under a host’s path and with passwords off', () => {
  const ui = useBrowser(start);

  async function openAs(account, address) {
    ui.expectRefusal(401);
    const page = await ui.open(address, { as: null });
    await click(page, BUTTON);
    await enter(page, account);
    return page;
  }

  test.each([
    ['a link', '/vets?name=Di'],
    ['a link too long for a cookie', `/vets?name=Di&name=${'x'.repeat(3000)}`],
  ])('%s opens after the visit to the provider', async (_, address) => {
    await expectRows(await openAs('ada', address), ui.db, 'SELECT 2 AS id');
  });

  test('someone with no mapped group is told why, and is offered no password', async () => {
    const page = await openAs('guest', '/r/vets');
    await expectSoon(() => page.getByRole('alert').innerText(), expect.stringContaining('in no group'));
    expect(page.url()).toBe(`${ui.url}/r/vets`);
    expect(await page.getByLabel('Password').count()).toBe(0);
    await expectAccessible(page);
  });

  test('an expired session is renewed in a second window, and what was typed is saved as its author alone', async () => {
    const page = await openAs('ada', '/vets?name=Al');
    await choose(page, 'Save as', 'Save as a view');
    await page.getByRole('textbox', { name: 'Name' }).fill('Typed before it expired');
    await ui.db.query('UPDATE backroom.tokens SET expires_at = now()');
    await click(page, 'Save view');
    async function renewAs(account) {
      // Or the provider would first have to end the other person's session.
      await page.context().clearCookies({ domain: 'localhost' });
      const [popup] = await Promise.all([page.waitForEvent('popup'), click(page, BUTTON)]);
      await Promise.all([popup.waitForEvent('close'), enter(popup, account)]);
    }
    const owners = () => ui.db.query(`SELECT actor FROM backroom.audit_events WHERE action = 'view.create'`);

    await renewAs('bo');
    await page.getByText('You signed in as bo@example.com.').waitFor();
    await expectAccessible(page);
    expect(await owners()).toEqual([]);
    await renewAs('ada');
    await page.getByRole('heading', { name: 'Typed before it expired' }).waitFor();
    expect(await owners()).toEqual([{ actor: 'ada@example.com' }]);
  });

  test('an administrator hands an account over', async () => {
    await ui.db.query(`INSERT INTO backroom.users (email, role) VALUES ('cy@example.com', 'admin')`);
    const page = await openAs('ada', '/-/users');
    await choose(page, 'Manage cy@example.com', 'Hand over to company sign-in');
    await click(page, 'Hand over');
    await page.getByRole('row', { name: /cy@example.com.*Company sign-in/ }).waitFor();
  });
});
