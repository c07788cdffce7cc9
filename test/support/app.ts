import { Home } from '../../src/db/home.js';
import { AuditLog } from '../../src/modules/core/audit/audit-log.js';
import { hashPassword } from '../../src/modules/core/identity/passwords.js';
import { UserTable } from '../../src/modules/core/identity/user-table.js';
import { openDataSource, poolOf } from '../../src/modules/platform/database/open-data-source.js';
import { migrateQueue } from '../../src/modules/platform/jobs/workers.js';
import { createServer } from '../../src/modules/server.js';
import { ADMIN, signIn } from './client.js';
import { copyDatabase } from './database.js';

export { ADMIN, client, signIn } from './client.js';

/** Of every user that `as` makes. */
export const PASSWORD = 'another password';

async function migrate(databaseUrl) {
  const dataSource = await openDataSource({ databaseUrl });
  await migrateQueue(poolOf(dataSource)).finally(() => dataSource.destroy());
}

/** Serves `database`, or else a new one that is already migrated, after running `sql` in it. `api` is the administrator's. */
export async function startBackroom({ sql = '', options = {}, database = undefined }: any = {}) {
  const db = database ?? (await copyDatabase('migrated', migrate));
  let server;
  const stop = async () => {
    await server?.close();
    if (!database) await db.drop();
  };
  try {
    await db.query(sql);
    server = await createServer({ databaseUrl: db.url, admin: ADMIN, ...options });
    const url = await server.listen(0);
    const as = async (user) => {
      const credentials = { password: PASSWORD, ...user };
      const { password, ...identity } = credentials;
      // Not through the API, which would refuse a role that does not exist yet.
      const users = new UserTable(server.app.get(Home), server.app.get(AuditLog), {});
      await users.insert({ ...identity, passwordHash: await hashPassword(password) });
      return signIn(url, credentials);
    };
    return { url, db, app: server.app, api: await signIn(url, options.admin), as, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
