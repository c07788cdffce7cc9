import { checkQueries, createServer, where } from '../../src/index.js';
import { recordLog } from '../nest/recorded-log.js';
import { ADMIN, createHome, createSource, signIn } from '../support/app.js';
import { settingsOf } from '../support/settings.js';

const log = recordLog();
const url = 'postgres://127.0.0.1/unused';

test.each([
  [{ main: { url } }, 'options.sources.main: The names main, home and backroom are reserved'],
  [{ backroom: { url } }, 'are reserved'],
  [{ 'a:b': { url } }, "options.sources.a:b: A source's name is a letter"],
  [{ billing: {} }, 'options.sources.billing: A source needs `url` or `dataSource`'],
  [{ billing: { url, writeable: true } }, 'Did you mean `writable`?'],
  [{ billing: { url: 'mysql://x' } }, 'options.sources.billing.url: Expected a URL'],
  [{ billing: { dataSource: 'money' } }, 'No data source is named "money"'],
])('the sources %j are refused, with the reason', (sources, reason) => {
  expect(() => settingsOf({ databaseUrl: url, sources })).toThrow(reason);
});

describe('at the start', () => {
  let main, billing, home;
  beforeAll(async () => {
    [main, home, billing] = await Promise.all([
      createHome(),
      createHome(),
      createSource(`
        CREATE TABLE invoices (id int PRIMARY KEY, customer_id bigint, issued_on date);
        CREATE TABLE jobs (id int PRIMARY KEY);
        CREATE TABLE events (id int PRIMARY KEY) PARTITION BY RANGE (id);
        CREATE TABLE events_1 PARTITION OF events DEFAULT;
        CREATE SCHEMA ledger; CREATE TABLE ledger.entries (id int PRIMARY KEY)`),
    ]);
    await main.query(`CREATE TABLE customers (id int PRIMARY KEY); CREATE TABLE jobs (id int PRIMARY KEY)`);
    await home.query(`CREATE TABLE stray (id int PRIMARY KEY)`);
  });
  afterAll(() => Promise.all([main, billing, home].map((db) => db?.drop())));

  const optionsWith = (source = {}, more = {}) => ({
    databaseUrl: main.url,
    sources: { billing: { url: billing.url, ...source } },
    admin: ADMIN,
    jobs: false,
    ...more,
  });

  async function resources(options) {
    const server = await createServer(options);
    try {
      const { body } = await (await signIn(await server.listen(0))).get('/api/resources');
      return body.data.map(({ name, label, source }) => [name, label, source ?? []].flat().join(', '));
    } finally {
      await server.close();
    }
  }

  test('each source chooses its own tables, and says whose they are', async () => {
    const definitions = [{ table: 'billing:events_1' }, { table: 'billing:invoices', name: 'bills' }];
    const options = optionsWith({ exclude: ['events', 'nothing'] }, { exclude: ['jobs'], resources: definitions });
    expect(await resources(options)).toEqual([
      'backroom.audit_events, Audit log',
      'billing:events_1, Billing events 1, billing',
      'billing:jobs, Billing jobs, billing',
      'billing:ledger.entries, Billing ledger entries, billing',
      'bills, Bills, billing',
      'customers, Customers',
    ]);
    expect(log.lines).toContain('warn `sources.billing.exclude`: there is no readable table `nothing`.');
  });

  test('a home apart gives the audit log alone', async () => {
    const options = { databaseUrl: billing.url, homeUrl: home.url, exclude: ['*'], admin: ADMIN, jobs: false };
    expect(await resources(options)).toEqual(['backroom.audit_events, Audit log']);
  });

  test('two sources may be one database, if they share no table', async () => {
    const sources = {
      billing: { url: billing.url, include: ['invoices'] },
      ledger: { url: billing.url, introspect: { schemas: ['ledger'] } },
    };
    expect(await resources(optionsWith({}, { sources, include: ['customers'] }))).toEqual([
      'backroom.audit_events, Audit log',
      'billing:invoices, Billing invoices, billing',
      'customers, Customers',
      'ledger:ledger.entries, Ledger ledger entries, ledger',
    ]);
  });

  const defining = (definition) => optionsWith({}, { resources: [{ table: 'customers', ...definition }] });
  const computed = (sql, dependsOn?) => ({ computed: { x: { type: 'integer', sql: () => sql, dependsOn } } });
  const changed = (db, parts) => Object.assign(new URL(db.url), parts).href;

  test.each([
    [
      '`include` names a table of another source',
      () => optionsWith({ include: ['customers'] }),
      '`sources.billing.include`: there is no readable table `customers`',
    ],
    [
      'a source is the main one again',
      () => optionsWith({ url: `${main.url}?application_name=other` }),
      'The sources `main` and `billing` are one database, so `customers` and `billing:customers` are one table',
    ],
    [
      'a source is the home',
      () => optionsWith({ url: home.url }, { homeUrl: home.url, databaseUrl: billing.url }),
      "The source `billing` is the home's database",
    ],
    [
      'a relation links types that cannot be compared',
      () => defining({ relations: { bills: { kind: 'many', target: 'billing:invoices', on: { id: 'issued_on' } } } }),
      'cannot compare `customers.id` (integer) with `billing:invoices.issued_on` (date)',
    ],
    [
      'a relation leaves out the source of its target',
      () => defining({ relations: { bills: { kind: 'many', target: 'biling:invoices', on: { id: 'customer_id' } } } }),
      'Did you mean `billing:invoices`?',
    ],
    [
      '`dependsOn` names another source',
      () => defining(computed('1', [{ table: 'billing:invoices', on: { customer_id: 'id' } }])),
      "SQL reads only the resource's own source",
    ],
    [
      'a computed field reads a table that its source lacks',
      () => defining({ table: 'billing:invoices', ...computed('(SELECT max(id) FROM customers)') }),
      'Resource `billing:invoices`, computed `x`: relation "customers" does not exist',
    ],
    [
      'a source apart refuses the session settings',
      () => ({ databaseUrl: billing.url, homeUrl: home.url, sessionSettings: { work_mem: 'plenty' } }),
      'The source `main` refuses the option sessionSettings',
    ],
    [
      "the main source's database does not exist",
      () => optionsWith({}, { homeUrl: home.url, databaseUrl: changed(billing, { pathname: '/missing' }) }),
      /Cannot connect to the source `main`, PostgreSQL at 127.0.0.1:\d+\/missing: database "missing" does not exist/,
    ],
    [
      "a source's URL cannot be read",
      () => optionsWith({ url: 'postgres://me:a#b@127.0.0.1:x/db' }),
      'The URL of the source `billing` cannot be used. Percent-encode',
    ],
    [
      "a source's password would be taken for its host",
      () => optionsWith({ url: billing.url.replace('@', `@${new URL(billing.url).host}/w#r@`) }),
      'The URL of the source `billing` cannot be used. Percent-encode',
    ],
    [
      "the home's would",
      () => optionsWith({}, { homeUrl: home.url.replace('@', `@${new URL(home.url).host}/w?r@`) }),
      /^Cannot connect to PostgreSQL at 127.0.0.1:\d+\/\w+: Percent-encode/,
    ],
  ])('it is refused that %s', async (_mistake, options, reason) => {
    const failure = await createServer(options()).then(
      (server) => server.close(),
      (error) => error,
    );
    expect(failure?.name).toBe('StartupError');
    expect(failure.message).toMatch(reason);
  });

  test('`checkQueries` covers every source, and fails without one', async () => {
    const segments = [{ name: 'undated', filter: where('issued_on', 'not_exist') }];
    const report = await checkQueries(optionsWith({}, { resources: [{ table: 'billing:invoices', segments }] }));
    expect(report).toMatchObject({ ok: true, results: [{ resource: 'billing:invoices' }] });
    await expect(checkQueries(optionsWith({ url: changed(billing, { pathname: '/missing' }) }))).rejects.toThrow(
      'Cannot connect to the source `billing`',
    );
  });
});
