import pg from 'pg';
import { ADMIN, signIn } from '../support/app.js';
import { startCli, stopAllClis } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { bothWays, by, filter, reader } from './kit.js';

const DEFAULTS = {
  DateStyle: 'SQL, DMY',
  TimeZone: 'Pacific/Chatham',
  IntervalStyle: 'sql_standard',
  bytea_output: 'escape',
  extra_float_digits: '-10',
  standard_conforming_strings: 'off',
};
let host, url;

beforeAll(async () => {
  host = await createDatabase();
  const name = `${host.name}_c`;
  await host.query(`CREATE DATABASE ${name} TEMPLATE template0 ENCODING 'UTF8' LOCALE 'C'`);
  url = host.url.replace(host.name, name);
  const client = new pg.Client(url);
  await client.connect();
  await client.query(`
    CREATE TABLE facts (id int PRIMARY KEY, day date, at timestamptz, local timestamp, ratio float8, span interval, bytes bytea, name text);
    INSERT INTO facts VALUES
      (1, '2024-03-01', '2024-03-01 23:30:00.000001Z', '2024-03-01 23:30', 0.30000000000000004, '1 day', '\\x41', 'ÉCOLE Øst'),
      (2, '2024-03-02', '2024-03-02 00:00Z', '2024-03-02 00:00', 0.3, NULL, NULL, 'other')`);
  await client.end();
  for (const [setting, value] of Object.entries(DEFAULTS))
    await host.query(`ALTER DATABASE ${name} SET ${setting} = '${value}'`);
});

afterEach(stopAllClis);
afterAll(async () => {
  await host.query(`DROP DATABASE IF EXISTS ${host.name}_c WITH (FORCE)`);
  await host.drop();
});

test.each(['Asia/Tokyo', 'America/Los_Angeles'])(
  'a process in %s and odd database defaults change no answer',
  async (TZ) => {
    const env = {
      TZ,
      PORT: '0',
      DATABASE_URL: url,
      BACKROOM_ADMIN_EMAIL: ADMIN.email,
      BACKROOM_ADMIN_PASSWORD: ADMIN.password,
    };
    const api = await signIn(await startCli(['serve'], { env }).url());
    const { ids, rows, walk } = reader(() => api);
    expect(await rows('facts', filter('day', 'eq', '2024-03-01'))).toEqual([
      {
        id: 1,
        day: '2024-03-01',
        at: '2024-03-01T23:30:00.000001Z',
        local: '2024-03-01T23:30:00.000000Z',
        ratio: 0.30000000000000004,
        span: '1 day',
        bytes: '\\x41',
        name: 'ÉCOLE Øst',
      },
    ]);
    for (const property of ['day', 'at', 'local']) {
      expect(await ids('facts', filter(property, 'lte', '2024-03-01'))).toEqual([1]);
      expect(await walk('facts', by(property), 1)).toEqual(bothWays([1, 2]));
    }
    expect(await ids('facts', filter('name', 'contains', 'école ø'))).toEqual([1]);
    expect(await ids('facts', { search: 'ecole' })).toEqual([1]);
    const segment = { name: TZ, resource: 'facts', freshness: 'live', ...filter('at', 'eq', '2024-03-01') };
    expect((await api.post('/api/segments?wait=true', segment)).body).toMatchObject({ state: 'ready', size: 1 });
  },
);
