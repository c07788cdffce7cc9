import jwt from 'jsonwebtoken';
import { and, where } from '../../src/index.js';
import { ADMIN } from '../support/app.js';
import { until } from '../support/waiting.js';
import { publishedSchema, refusal, selectAll, startBridge } from './kit.js';

const sql = `
  CREATE TABLE desks (code text PRIMARY KEY);
  INSERT INTO desks VALUES ('a|b'), ('c');
  CREATE TABLE payments (id bigint PRIMARY KEY, amount numeric, status text DEFAULT 'paid', note text, desk text REFERENCES desks);
  INSERT INTO payments (id, amount) SELECT n, n * 10 FROM generate_series(1, 60) n;
  INSERT INTO payments (id, amount) VALUES (9007199254740992, 1), (9007199254740993, 0);`;

const actions = [
  {
    resource: 'payments',
    name: 'refund',
    when: where('status', 'eq', 'paid'),
    form: { cause: { type: 'choice', choices: ['duplicate', 'fraud'], required: true } },
    approval: { when: where('amount', 'gt', 500) },
    run: async ({ record, input, update, refuse }) => {
      if (Number(record.amount) === 0) refuse('There is nothing to refund.');
      await update({ status: 'refunded', note: input.cause });
      return `Refunded as ${input.cause}.`;
    },
  },
  {
    resource: 'payments',
    name: 'correct',
    label: 'Correct a payment',
    maxRecords: 1,
    form: {
      amount: { type: 'decimal' },
      desk: { type: 'record', resource: 'desks' },
      note: { type: 'long_text', default: 'none' },
      on: { type: 'date' },
      tries: { type: 'integer', default: 1 },
      urgent: { type: 'boolean' },
    },
    run: async ({ input: { amount, ...rest }, update }) => void (await update({ amount, note: JSON.stringify(rest) })),
  },
];
const roles = [
  {
    name: 'clerk',
    permissions: { payments: { can: ['read'], actions: ['refund'], scope: and(where('id', 'lte', 55)) } },
  },
];
const CLERK = { id: 2, email: 'clerk@bank.test', role: 'Clerk' };
const RECAST = { id: 3, email: ADMIN.email, role: 'Clerk' };
const FRAUD = { values: { cause: 'fraud' } };

let bridge;
let clerk;
let endpoints;

beforeAll(async () => {
  const mapping = { roles: { Boss: 'admin', Clerk: 'clerk' } };
  bridge = await startBridge({ sql, options: { actions, roles }, mapping, users: [CLERK, RECAST] });
  clerk = bridge.as(CLERK);
  const filter_group = and(where('amount', 'between', 110, 400));
  await bridge.api.post('/api/segments', { name: 'middling', resource: 'payments', filter_group });
  await until(async () => (await clerk.get('/payments', { segment: 'middling' })).status === 200);
  const path = (label) => publishedSchema(bridge.standIn).payments.actions[label].endpoint.replace('/forest', '');
  endpoints = { refund: path('Refund'), correct: path('Correct a payment') };
});
beforeEach(() => bridge.db.query(`UPDATE payments SET status = 'paid'`));
afterAll(() => bridge?.stop());

const refunded = async () =>
  (await bridge.db.query(`SELECT id FROM payments WHERE status = 'refunded' ORDER BY id`)).map(({ id }) => id);
const chosen = (ids, more: object = FRAUD) => ({ data: { attributes: { ids, ...more } } });

test('an action is a smart action, with its form', () => {
  const { Refund, 'Correct a payment': correct } = publishedSchema(bridge.standIn).payments.actions;
  expect(Refund).toMatchObject({
    type: 'bulk',
    description: expect.stringMatching(/may need a second person/),
    fields: [{ field: 'cause', isRequired: true, widgetEdit: { name: 'dropdown' } }],
  });
  expect(correct).toMatchObject({
    type: 'single',
    fields: [
      { field: 'amount', type: 'String' },
      { field: 'desk', reference: 'desks.code' },
      { field: 'note', defaultValue: 'none' },
      { field: 'on', type: 'Dateonly' },
      { field: 'tries', type: 'Number', defaultValue: 1 },
      { field: 'urgent', type: 'Boolean' },
    ],
  });
});

test('Forest’s client runs it on the chosen record, as the user and on record', async () => {
  const action = await bridge.boss.collection('payments').action('Refund', { recordId: '9007199254740992' });
  await action.setFields({ cause: 'duplicate' });
  expect(await action.execute()).toMatchObject({ success: 'Refunded as duplicate.' });
  expect(await refunded()).toEqual(['9007199254740992']);
  expect(await bridge.events(`action = 'action.run'`)).toMatchObject([
    { actor: 'boss@bank.test', keys: ['9007199254740992'] },
  ]);
});

test('the input arrives whole', async () => {
  const values = { amount: '99999999999999999.01', desk: 'a%7Cb', on: '2024-03-01', urgent: true };
  expect((await bridge.boss.post(endpoints.correct, chosen(['60'], { values }))).body.success).toBe(
    'Done for 1 record.',
  );
  const [{ amount, note }] = await bridge.db.query('SELECT amount, note FROM payments WHERE id = 60');
  expect(amount).toBe(values.amount);
  expect(JSON.parse(note)).toEqual({ desk: 'a_7cb', note: 'none', on: '2024-03-01', tries: 1, urgent: true });
});

test('select all in a segment runs on its members and no others, in the background when they are many', async () => {
  const { body } = await clerk.post(endpoints.refund, selectAll({ segment: 'middling' }, ['12'], FRAUD));
  expect(body.success).toMatch(/29 records/);
  await until(async () => (await bridge.api.get('/api/action-runs')).body.data[0].finished_at);
  expect(await refunded()).toEqual(Array.from({ length: 30 }, (_, at) => String(11 + at)).filter((id) => id !== '12'));
});

test('what needs approval waits for a second person in Backroom, whatever Forest has approved', async () => {
  const approved = jwt.sign(
    chosen(['52', '53', '56'], { ...FRAUD, requester_id: 1 }),
    bridge.standIn.agentOptions.envSecret,
  );
  const { body } = await clerk.post(endpoints.refund, chosen([], { signed_approval_request: approved }));
  expect(body.success).toBe('Not done yet: it awaits approval in Backroom, for 2 records.');
  expect(await refunded()).toEqual([]);
  const [request] = (await bridge.api.get('/api/approvals')).body.data;
  expect(request.requested_by.email).toBe(CLERK.email);
  await bridge.api.post(`/api/approvals/${request.id}/approve`, {});
  await until(async () => (await refunded()).length === 2);
  expect(await refunded()).toEqual(['52', '53']);
});

test('a run that is done only in part says so', async () => {
  const answer = await bridge.boss.post(endpoints.refund, chosen(['1', '9007199254740993']));
  expect(refusal(answer)).toEqual([400, 'Done for 1 of 2 records. There is nothing to refund.']);
});

test('every refusal names its cause, and nothing runs', async () => {
  const answers = [
    await clerk.post(endpoints.refund, chosen(['1'], { values: {} })),
    await clerk.post(endpoints.refund, chosen(['1'], {})),
    await clerk.post(endpoints.refund, chosen([])),
    await clerk.post(endpoints.refund, chosen(['56'])),
    await clerk.post(endpoints.refund, selectAll({ segmentQuery: 'SELECT 1' }, [], FRAUD)),
    await clerk.post(endpoints.correct, chosen(['1'], { values: {} })),
    await bridge.boss.post(endpoints.correct, selectAll({}, [], { values: {} })),
    await bridge.as(RECAST).post(endpoints.refund, chosen(['1'])),
  ];
  expect(answers.map(refusal)).toEqual(
    [
      [400, /`cause` is required/],
      [400, /`values`/],
      [422, /none of the chosen/],
      [422, /none of the chosen/],
      [403, /runs no SQL/],
      [404, /no action `correct`/],
      [400, /one record|1 record/],
      [403, /another role/],
    ].map(([status, words]: any) => [status, expect.stringMatching(words)]),
  );
  expect(await refunded()).toEqual([]);
});
