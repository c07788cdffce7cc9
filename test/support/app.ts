import { UsersService } from '../../src/modules/auth/users.service.js';
import { openDataSource, poolOf } from '../../src/modules/database/open-data-source.js';
import { migrateQueue } from '../../src/modules/jobs/workers.js';
import { createServer } from '../../src/modules/server.js';
import { copyDatabase } from './database.js';

export const ADMIN = { email: 'admin@example.com', password: 'the first password' };

/** A JSON client. A string body is sent as it is, for JSON that `JSON.stringify` cannot write. */
export function client(url, token?) {
  const send =
    (method) =>
    async (path, body?, headers = {}) => {
      const response = await fetch(url + path, {
        method,
        headers: {
          ...(token && { authorization: `Bearer ${token}` }),
          ...(body !== undefined && { 'content-type': 'application/json' }),
          ...headers,
        },
        body: typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body),
      });
      const text = await response.text();
      const isJson = response.headers.get('content-type')?.includes('json');
      return { status: response.status, body: isJson ? JSON.parse(text) : undefined, text, headers: response.headers };
    };
  return {
    url,
    token,
    get: send('GET'),
    post: send('POST'),
    patch: send('PATCH'),
    put: send('PUT'),
    delete: send('DELETE'),
  };
}

export async function signIn(url, { email, password } = ADMIN) {
  const { body, text } = await client(url).post('/api/auth/tokens', { email, password });
  if (!body?.token) throw new Error(`Could not sign in as ${email}: ${text}`);
  return client(url, body.token);
}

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
      const credentials = { password: 'another password', ...user };
      await server.app.get(UsersService).create(credentials);
      return signIn(url, credentials);
    };
    return { url, db, app: server.app, api: await signIn(url, options.admin), as, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
