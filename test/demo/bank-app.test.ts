import { createBankApp, DEMO_USERS } from '../../src/demo/index.js';
import { and, where } from '../query/kit.js';
import { signIn } from '../support/app.js';
import { copyTinyBank } from '../support/bank.js';

const HAS_RECEIPT = 'id IN (SELECT transaction_id FROM receipts)';
const MISSING = `(NOT ${HAS_RECEIPT} AND NOT receipt_waived)`;
const NEEDS_REVIEW = `((${MISSING} AND amount >= 50) OR (NOT ${MISSING} AND vat IS NULL))`;
const openTicket = (type) =>
  `id IN (SELECT subject_id FROM support_tickets WHERE subject_type = '${type}' AND status IN ('open', 'waiting'))`;

let db, app, api;

beforeAll(async () => {
  db = await copyTinyBank();
  // The seed has no receipt that came after a waiver, which is where the choices of `receipt` could overlap.
  await db.query(`UPDATE transactions SET receipt_waived = true WHERE id % 100 = 0 AND ${HAS_RECEIPT}`);
  app = await createBankApp({ databaseUrl: db.url, backroom: { secret: 'a secret for the tests' } });
  await app.listen(0, '127.0.0.1');
  api = await signIn(await app.getUrl(), DEMO_USERS[0]);
});

afterAll(async () => {
  await app?.close();
  await db.drop();
});

function bodyOf(response) {
  expect(response).toMatchObject({ status: 200 });
  return response.body;
}

async function walk(page) {
  const rows = [];
  let cursor;
  do {
    const { data, meta } = bodyOf(await page(cursor));
    rows.push(...data.map((row) => row.values));
    cursor = meta.next_cursor;
  } while (cursor);
  return rows;
}

const query = (resource, body) =>
  walk((cursor) => api.post(`/api/resources/${resource}/query`, { ...body, pagination: { per_page: 500, cursor } }));
const link = (resource, search) =>
  walk((cursor) => api.get(`/api/resources/${resource}?${search}&per_page=500${cursor ? `&cursor=${cursor}` : ''}`));

async function expectRows(rows, from, order = 'created_at DESC, id DESC') {
  const expected = await db.query(`SELECT id FROM ${from} ORDER BY ${order}`);
  expect(expected.length).toBeGreaterThan(0);
  expect(rows.map((row) => row.id)).toEqual(expected.map((row) => row.id));
}

test('the ten resources are all there is beside the audit log, and each one lists', async () => {
  const all = bodyOf(await api.get('/api/resources')).data.map((resource) => resource.name);
  const names = all.filter((name) => name !== 'backroom.audit_events');
  expect(names.sort().join(' ')).toBe(
    'addresses bank_accounts cards labels memberships organizations receipts support_tickets transactions transfers',
  );
  for (const name of names) {
    expect(bodyOf(await api.get(`/api/resources/${name}?per_page=5`)).data).toHaveLength(5);
  }
});

describe('segments', () => {
  test.each([
    ['needs-review', 'transactions', NEEDS_REVIEW],
    [
      'large-high-risk',
      'transactions',
      `amount >= 1000 AND organization_id IN (SELECT id FROM organizations WHERE risk_level = 'high')`,
    ],
    ['with-open-ticket', 'transactions', openTicket('transaction')],
    [
      'due-diligence',
      'memberships',
      `role = 'owner' AND kyc_status = 'pending' AND organization_id IN (
       SELECT o.id FROM organizations o JOIN addresses a ON a.id = o.address_id
       WHERE o.risk_level = 'high' AND a.verified_at IS NULL)`,
    ],
    ['screening-hits', 'organizations', `get_byte(sha256(convert_to(name, 'UTF8')), 0) < 5`],
  ])('%s is built with the rows of its rule', async (segment, resource, rule) => {
    const built = bodyOf(await api.post(`/api/segments/${segment}/refresh?wait=true`));
    const rows = await query(resource, { segment });
    await expectRows(rows, `${resource} WHERE ${rule}`);
    expect(built).toMatchObject({ state: 'ready', size: rows.length });
  });

  test("my-tickets holds the caller's unresolved tickets", async () => {
    await expectRows(
      await query('support_tickets', { segment: 'my-tickets' }),
      `support_tickets WHERE assignee_email = 'admin@example.com' AND status IN ('open', 'waiting')`,
    );
  });

  test('a segment, a search, a filter and a path work together', async () => {
    const rows = await query('transactions', {
      search: 'uber',
      segment: 'needs-review',
      filter_group: {
        conditional: 'or',
        expressions: [
          and(where('receipt', 'eq', 'missing'), where('amount', 'gte', '50')),
          and(where('receipt', 'not_eq', 'missing'), where('vat', 'not_exist')),
        ],
      },
      sort: [{ property: 'created_at', direction: 'desc' }],
      fields: ['amount', 'organization.name'],
      time_zone: 'Europe/Paris',
    });
    const expected = await db.query(`
      SELECT amount, (SELECT name FROM organizations o WHERE o.id = organization_id) AS "organization.name"
      FROM transactions WHERE ${NEEDS_REVIEW} AND counterparty_name ~* '[uü]ber' ORDER BY created_at DESC`);
    expect(expected.length).toBeGreaterThan(0);
    expect(rows).toEqual(expected);
  });
});

describe('properties declared in code', () => {
  const RECEIPT = `CASE WHEN ${HAS_RECEIPT} THEN 'added' WHEN receipt_waived THEN 'waived' ELSE 'missing' END`;

  test.each(['missing', 'added', 'waived'])('receipt filters on %s', async (choice) => {
    await expectRows(await link('transactions', `receipt=${choice}`), `transactions WHERE ${RECEIPT} = '${choice}'`);
  });

  test.each([
    ['transactions', 'receipt', RECEIPT],
    ['transactions', 'has_open_ticket', openTicket('transaction')],
    ['cards', 'has_open_ticket', openTicket('card')],
    ['memberships', 'full_name', `concat_ws(' ', first_name, last_name)`],
  ])('%s show %s as a column', async (resource, name, sql) => {
    const expected = await db.query(`SELECT id, ${sql} AS ${name} FROM ${resource} ORDER BY id`);
    expect(new Set(expected.map((row) => row[name])).size).toBeGreaterThan(1);
    expect(await query(resource, { fields: ['id', name], sort: { property: 'id' } })).toEqual(expected);
  });
});

describe('links', () => {
  test.each([
    ['min_amount=50', 'amount >= 50'],
    ['min_amount=50&max_amount=60', 'amount BETWEEN 50 AND 60'],
    ['name_contains=nimbus', `counterparty_name = 'Nimbus Hosting'`],
    ['has_receipt=yes', HAS_RECEIPT],
    ['has_receipt=no', `NOT ${HAS_RECEIPT}`],
  ])('the old ?%s still works', async (search, rule) => {
    await expectRows(await link('transactions', search), `transactions WHERE ${rule}`);
  });

  test('a mistyped has_receipt is refused', async () => {
    const { status, body } = await api.get('/api/resources/transactions?has_receipt=maybe');
    expect([status, body.code]).toEqual([400, 'invalid_value']);
  });

  test('flat parameters filter and sort', async () => {
    await expectRows(
      await link('transactions', 'status=declined&amount.gte=50&sort=-amount'),
      `transactions WHERE status = 'declined' AND amount >= 50`,
      'amount DESC, id DESC',
    );
  });
});

test('a deleted label is neither listed nor reached through transactions', async () => {
  await expectRows(await query('labels', {}), 'labels WHERE deleted_at IS NULL', 'name');
  await expectRows(
    await query('transactions', { filter_group: and(where('labels', 'exist')) }),
    `transactions WHERE id IN (
       SELECT transaction_id FROM transaction_labels JOIN labels l ON l.id = label_id WHERE l.deleted_at IS NULL)`,
  );
});

// Last, since they change the data.
describe('actions', () => {
  let ines, jorg, support, auditor;

  beforeAll(async () => {
    [ines, jorg, support, auditor] = await Promise.all(DEMO_USERS.slice(1).map((user) => signIn(api.url, user)));
  });

  const keyOf = async (from) => (await db.query(`SELECT id FROM ${from} ORDER BY id LIMIT 1`))[0].id;
  const run = async (who, resource, action, key, input?) =>
    (await who.post(`/api/resources/${resource}/actions/${action}`, { keys: [key], input })).body;
  const read = async (resource, key) => (await ines.get(`/api/resources/${resource}/records/${key}`)).body.values;

  test('operations run the five actions, support two of them, and the auditor runs none', async () => {
    const offered = async (who) =>
      (await who.get('/api/resources')).body.data.flatMap(({ actions }) => actions.map(({ name }) => name));
    expect(await offered(ines)).toEqual(['block', 'approve-kyc', 'resolve', 'waive-receipt', 'refund']);
    expect([await offered(support), await offered(auditor)]).toEqual([['block', 'resolve'], []]);
  });

  test('support has a customer page and operations a review page, which are stored and so can be edited', async () => {
    const { data } = (await api.get('/api/registry?kind=layouts')).body;
    expect(data.map(({ name, origin, problems }) => [name, origin, problems])).toEqual([
      ['organizations/support', 'api', []],
      ['transactions/operations', 'api', []],
    ]);
    const [{ key }] = (await support.get('/api/resources/organizations?per_page=1')).body.data;
    const { figures, failures } = (await support.post(`/api/resources/organizations/records/${key}/screen`, {})).body;
    const [{ sum }] = await db.query('SELECT sum(balance)::text FROM bank_accounts WHERE organization_id = $1', [key]);
    expect([figures[0].totals, failures]).toEqual([[{ value: sum, currency: 'EUR' }], undefined]);
  });

  test('support blocks a card of their own country, once', async () => {
    const card = (country) =>
      keyOf(
        `cards WHERE status = 'active' AND organization_id IN (SELECT id FROM organizations WHERE country ${country})`,
      );
    const [own, foreign] = [await card(`= 'FR'`), await card(`<> 'FR'`)];
    const block = (key) => run(support, 'cards', 'block', key, { cause: 'Lost' });
    await block(own);
    expect(await read('cards', own)).toMatchObject({ status: 'blocked', block_reason: 'Lost' });
    expect([(await block(own)).code, (await block(foreign)).code]).toEqual(['no_targets', 'unknown_record']);
  });

  test('KYC is approved, but not on an expired document', async () => {
    const key = await keyOf(`memberships WHERE kyc_status = 'pending'`);
    const approve = async (expires_on) =>
      (await run(ines, 'memberships', 'approve-kyc', key, { document: 'passport', expires_on })).results[0].status;
    expect([await approve('2001-01-01'), await approve('2999-01-01')]).toEqual(['refused', 'succeeded']);
    expect((await read('memberships', key)).kyc_status).toBe('approved');
  });

  test('waiving a receipt takes the transaction out of the queue at once', async () => {
    const first = async () =>
      (await ines.get('/api/resources/transactions?segment=needs-review&receipt=missing&vat.exist')).body.data[0].key;
    const key = await first();
    await run(ines, 'transactions', 'waive-receipt', key);
    expect([(await read('transactions', key)).receipt, await first()]).toEqual([
      'waived',
      expect.not.stringMatching(`^${key}$`),
    ]);
  });

  test('a refund over 500 waits for the other operations user', async () => {
    const payment = (amount) =>
      keyOf(`transactions WHERE status = 'completed' AND method = 'card' AND amount ${amount}`);
    const [small, large] = [await payment('<= 500'), await payment('> 500')];
    const refund = (key) => run(ines, 'transactions', 'refund', key, { cause: 'duplicate' });
    expect((await refund(small)).counts.succeeded).toBe(1);
    const { id } = await refund(large);
    expect((await read('transactions', large)).status).toBe('completed');
    await jorg.post(`/api/approvals/${id}/approve`, {});
    expect((await read('transactions', large)).status).toBe('refunded');
  });
});
