import { createBankApp, DEMO_USERS } from '../../src/demo/index.js';
import { signIn } from '../support/app.js';
import { copyTinyBank, createSupport } from '../support/bank.js';

/** The demo bank at a tiny scale, with its tickets in `support`. `api` is signed in as its administrator. */
export async function startBank(backroom = {}) {
  const db = await copyTinyBank();
  const support = await createSupport(db);
  const app = await createBankApp({
    databaseUrl: db.url,
    supportUrl: support.url,
    backroom: { secret: 'a secret for the tests', ...backroom },
  });
  await app.listen(0, '127.0.0.1');
  const url = (await app.getUrl()) + (backroom.path ?? '');
  const stop = async () => {
    await app.close();
    await Promise.all([db.drop(), support.drop()]);
  };
  return { url, db, support, admin: DEMO_USERS[0], api: await signIn(url, DEMO_USERS[0]), stop };
}
