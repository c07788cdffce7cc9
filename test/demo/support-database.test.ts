import { LinkTickets } from '../../src/demo/database/migrations/link-tickets.js';
import { createBankApp, DEMO_USERS, moveTickets, seedBank } from '../../src/demo/index.js';
import { and, where } from '../query/kit.js';
import { signIn } from '../support/app.js';
import { copyTinyBank } from '../support/bank.js';
import { createDatabase, sourceServer } from '../support/database.js';
import { hurryBackgroundWork, until } from '../support/waiting.js';

hurryBackgroundWork();

const TICKETS = '/api/resources/support_tickets';
const UNRESOLVED = `status <> 'resolved'`;
const SEGMENTS = {
  urgent: { resource: 'support_tickets', rule: where('priority', 'eq', 'urgent') },
  'from-france': { resource: 'support_tickets', rule: where('organization.country', 'eq', 'FR') },
  asking: { resource: 'organizations', rule: where('support_tickets', 'some', and(where('status', 'eq', 'open'))) },
  'cards-asked-about': { resource: 'cards', rule: where('has_open_ticket', 'eq', true) },
};

let bank, support, app, api, agent, before;

async function start(supportUrl?) {
  app = await createBankApp({ databaseUrl: bank.url, supportUrl, backroom: { secret: 'a secret for the tests' } });
  await app.listen(0, '127.0.0.1');
  const url = await app.getUrl();
  [api, agent] = await Promise.all(
    ['admin', 'support'].map((role) =>
      signIn(
        url,
        DEMO_USERS.find((user) => user.role === role),
      ),
    ),
  );
}

async function bodyOf(request) {
  const { status, body, text } = await request;
  if (status >= 300) throw new Error(text);
  return body;
}

async function keysOf(resource, query, as = api) {
  const body = { ...query, sort: { property: 'id' }, pagination: { per_page: 500 } };
  let page;
  // On a busy machine a catch-up may outlast a reader's patience. The first answer that says it is fresh must be right.
  await until(async () => {
    page = await bodyOf(as.post(`/api/resources/${resource}/query`, body));
    return page.meta.segment?.fresh !== false;
  });
  return page.data.map(({ key }) => key);
}

/** What people have stored about tickets, and what it shows. */
async function stored() {
  const answers: any = {
    view: await keysOf('support_tickets', { view: 'Disputes' }),
    scoped: await keysOf('support_tickets', {}, agent),
    ticket: await bodyOf(api.get(`${TICKETS}/records/1`)),
    notes: (await bodyOf(api.get(`${TICKETS}/records/1/notes`))).data,
    history: (await bodyOf(api.get(`${TICKETS}/records/1/history`))).data,
  };
  for (const segment of [...Object.keys(SEGMENTS), 'with-open-ticket']) {
    const described = () => bodyOf(api.get(`/api/segments/${segment}`));
    await until(async () => (await described()).state === 'ready');
    answers[segment] = await keysOf((await described()).resource, { segment });
  }
  return answers;
}

beforeAll(async () => {
  [bank, support] = await Promise.all([copyTinyBank(), createDatabase('', sourceServer())]);
  await start();
  const disputes = { filter_group: and(where('subject_type', 'eq', 'transaction')) };
  await bodyOf(api.post('/api/views', { name: 'Disputes', resource: 'support_tickets', query: disputes }));
  for (const [name, { resource, rule }] of Object.entries(SEGMENTS))
    await bodyOf(api.post('/api/segments', { name, resource, filter_group: and(rule), freshness: 'live' }));
  await bodyOf(api.post(`${TICKETS}/records/1/notes`, { text: 'Called back' }));
  await bodyOf(api.patch(`${TICKETS}/records/1`, { values: { priority: 'urgent' } }));
  await bank.query('DELETE FROM support_tickets WHERE id = (SELECT max(id) FROM support_tickets)');
  before = await stored();
  await app.close();

  // The bank's tables are now as release 0.1.0 left them. Its member tables could use their types.
  await new LinkTickets().down(bank);
  await bank.query(`DELETE FROM demo.migrations WHERE name LIKE 'LinkTickets%'`);
  await bank.query('CREATE TABLE backroom.old_members (s0 support_tickets_status_enum)');
  await seedBank({ databaseUrl: bank.url, scale: 1 });
  // What a move leaves if it is interrupted just before its end.
  await support.query('CREATE TABLE support_tickets (id int); CREATE PUBLICATION backroom FOR TABLE support_tickets');
  await moveTickets(bank.url, support.url);
  await start(support.url);
}, 120_000);

afterAll(async () => {
  await app?.close();
  await Promise.all([bank.drop(), support.drop()]);
});

const idsOf = async (db, from, column = 'id') =>
  (await db.query(`SELECT DISTINCT ${column} AS id FROM ${from} ORDER BY 1`)).map(({ id }) => id);

test('the tickets are in the second database alone, which holds nothing of Backroom', async () => {
  expect(await bank.query(`SELECT FROM pg_tables WHERE tablename = 'support_tickets'`)).toEqual([]);
  expect(await support.query(`SELECT FROM pg_namespace WHERE nspname = 'backroom'`)).toEqual([]);
  const { data } = await bodyOf(api.get('/api/resources'));
  expect(data.filter(({ source }) => source === 'support').map(({ name }) => name)).toEqual(['support_tickets']);
});

test('views, segments, scopes, notes and history from before the move show the same', async () => {
  expect(Object.keys(before).filter((name) => before[name].length === 0)).toEqual([]);
  expect(await stored()).toEqual(before);
});

test('a new ticket takes an ID of its own and joins the queue of transactions, and a second move keeps it', async () => {
  const [{ id, organization_id }] = await bank.query(
    'SELECT id, organization_id FROM transactions ORDER BY id LIMIT 1',
  );
  const values = { title: 'Help', subject_type: 'transaction', subject_id: id, organization_id };
  expect(before['with-open-ticket']).not.toContain(id);
  const { key } = await bodyOf(api.post(`${TICKETS}/records`, { values }));
  expect(key).toBe('61');
  await moveTickets(bank.url, support.url);
  expect(await keysOf('transactions', { segment: 'with-open-ticket' })).toEqual([id, ...before['with-open-ticket']]);
});

test("the queue of high-risk customers' tickets follows outside writes to both databases", async () => {
  const expectQueue = async () => {
    const risky = await idsOf(bank, `organizations WHERE risk_level = 'high'`);
    const expected = await idsOf(support, `support_tickets WHERE ${UNRESOLVED} AND organization_id IN (${risky})`);
    expect(await keysOf('support_tickets', { segment: 'high-risk-tickets' })).toEqual(expected);
    return expected;
  };
  await bodyOf(api.post('/api/segments/high-risk-tickets/refresh?wait=true'));
  const first = await expectQueue();
  const asking = await idsOf(support, `support_tickets WHERE ${UNRESOLVED}`, 'organization_id');
  await bank.query(`UPDATE organizations SET risk_level = 'high' WHERE id IN (${asking})`);
  const second = await expectQueue();
  expect(second.length).toBeGreaterThan(first.length);
  await support.query(`UPDATE support_tickets SET status = 'resolved' WHERE id = ${second[0]}`);
  expect(await expectQueue()).toEqual(second.slice(1));
});

test("the metrics give the state and the lag of the second database's feed", async () => {
  const { text } = await api.get('/metrics');
  expect(text).toContain('backroom_source_feed_state{source="support",state="following"} 1');
  expect(text).toMatch(/^backroom_source_feed_lag_bytes\{source="support"\} \d+$/m);
});
