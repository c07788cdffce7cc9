import { Home } from '../../src/db/home.js';
import { AuditLog } from '../../src/modules/core/audit/audit-log.js';
import { hashPassword } from '../../src/modules/core/identity/passwords.js';
import { UserTable } from '../../src/modules/core/identity/user-table.js';
import { openDataSource, poolOf } from '../../src/modules/platform/database/open-data-source.js';
import { migrateQueue } from '../../src/modules/platform/jobs/workers.js';
import { createServer } from '../../src/modules/server.js';
import { ADMIN, signIn } from './client.js';
import { copyDatabase, createDatabase, sourceServer } from './database.js';

export { ADMIN, client, signIn } from './client.js';

/** Of every user that `as` makes. */
export const PASSWORD = 'another password';

async function migrate(databaseUrl) {
  const dataSource = await openDataSource({ databaseUrl });
  await migrateQueue(poolOf(dataSource)).finally(() => dataSource.destroy());
}

/** For `describe.each(CASES)('$name', ({ apart }) => …)`. */
export const CASES = [
  { name: 'in one database', apart: false },
  { name: 'with a home apart', apart: true },
];

export const PUBLICATION = 'backroom';

/** A database that is ready to be a home. */
export const createHome = () => copyDatabase('migrated', migrate);

/** A database on the other server, made by `sql`. With `published`, it has a publication of all its tables. */
export async function createSource(sql = '', published = true) {
  const db = await createDatabase(sql, sourceServer());
  if (published) await db.query(`CREATE PUBLICATION ${PUBLICATION} FOR ALL TABLES`);
  return db;
}

/**
 * Serves `database`, or else a new one, after running `sql` in it. `api` is the administrator's.
 *
 * With `apart`, Backroom's tables are in `home`, or else in a new database, and the source is followed unless `published` is
 * false. Otherwise the `home` that is returned is `db`. `sources` are further ones by name, each with its `sql`, perhaps
 * `published: false`, and any of its options.
 */
export async function startBackroom({
  sql = '',
  options = {},
  database = undefined,
  home: givenHome = undefined,
  apart = (givenHome !== undefined && givenHome !== database) || (process.env.TEST_HOME === 'apart' && !database),
  published = true,
  sources: wanted = {},
}: any = {}) {
  const made = [];
  const make = async (making) => made[made.push(await making) - 1];
  let server;
  const stop = async () => {
    await server?.close();
    await Promise.all(made.map((one) => one.drop()));
  };
  try {
    const db = database ?? (await make(apart ? createSource('', published) : createHome()));
    const home = apart ? (givenHome ?? (await make(createHome()))) : db;
    await db.query(sql);
    const [sources, named]: any[] = [{}, {}];
    for (const [name, { sql, published = true, ...rest }] of Object.entries<any>(wanted)) {
      sources[name] = await make(createSource(sql, published));
      named[name] = { url: sources[name].url, publication: published ? PUBLICATION : undefined, ...rest };
    }
    server = await createServer({
      databaseUrl: db.url,
      ...(apart && { homeUrl: home.url, publication: published ? PUBLICATION : undefined }),
      sources: named,
      admin: ADMIN,
      ...options,
    });
    const url = await server.listen(0);
    const as = async (user) => {
      const credentials = { password: PASSWORD, ...user };
      const { password, ...identity } = credentials;
      // Not through the API, which would refuse a role that does not exist yet.
      const users = new UserTable(server.app.get(Home), server.app.get(AuditLog), {});
      await users.insert({ ...identity, passwordHash: await hashPassword(password) });
      return signIn(url, credentials);
    };
    return { url, db, home, sources, app: server.app, api: await signIn(url, options.admin), as, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
