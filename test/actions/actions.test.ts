import { BadRequestException } from '@nestjs/common';
import { and, defineAction, Problem, where } from '../../src/index.js';
import { recordLog } from '../nest/recorded-log.js';
import { startBackroom } from '../support/app.js';
import { act, outcomes, startShop } from './kit.js';

const KEYED = `
  CREATE TABLE odd (name text, day date, at timestamptz, flag boolean, big bigint, "a""b" integer DEFAULT 0,
    PRIMARY KEY (name, day, at, flag, big));
  INSERT INTO odd SELECT name, '2024-03-01', '2024-03-01 10:00:00.123456Z', name < 'a', big
    FROM unnest(ARRAY['a/b', '50%', '..', '', 'NULL']) name, unnest(ARRAY[9007199254740992, 9007199254740993]) big;`;

const FORM = {
  text: { type: 'text', required: true, minLength: 2, maxLength: 3, help: 'Short' },
  note: { type: 'long_text' },
  times: { type: 'integer', min: 1, default: 2 },
  sum: { type: 'decimal', scale: 4, min: 0, max: '9999999999999999.9998' },
  urgent: { type: 'boolean' },
  day: { type: 'date', min: '2024-01-01' },
  cause: { type: 'choice', choices: { dup: 'A duplicate' } },
  desk: { type: 'record', resource: 'desks' },
} as const;

let shop, db, home, admin, clerk, log;
beforeAll(async () => {
  log = recordLog();
  const run = (context) => shop.handler.run(context);
  const actions = [
    defineAction('payments', { name: 'form', form: FORM, maxRecords: 1, dangerous: true, run }),
    defineAction('payments', { name: 'slow', timeoutSeconds: 0.05, when: where('risk', 'not_exist'), run }),
    defineAction('odd', { name: 'mark', approval: true, run: ({ update }) => update({ 'a"b': 1 }) }),
  ];
  ({ db, home, api: admin } = shop = await startShop(actions, KEYED));
  clerk = await shop.user('clerk', 'clerk');
});
afterAll(() => shop.stop());
beforeEach(() => (shop.handler.run = shop.count));

const actionsOf = async (who) =>
  (await who.get('/api/resources')).body.data.find(({ name }) => name === 'payments').actions;
async function runOnOne(handler, who = clerk, action = 'scripted') {
  const { keys } = await shop.payments(1);
  shop.handler.run = handler;
  const { body } = await act(who, action, { keys });
  return { ...body.results[0], id: body.id, refunds: (await shop.refunds(keys))[0] };
}

describe('metadata', () => {
  test('describes each action that the caller may run', async () => {
    const [, refund, form] = await actionsOf(clerk);
    expect(refund).toMatchObject({
      many: true,
      when: and(where('status', 'eq', 'paid')),
      approval: { required: 'sometimes', description: 'Over 500', expires_in_hours: 72 },
    });
    expect(form).toMatchObject({ label: 'Form', many: false, dangerous: true, approval: null });
    expect(form.form[0]).toEqual({
      name: 'text',
      label: 'Text',
      type: 'text',
      required: true,
      help: 'Short',
      min_length: 2,
      max_length: 3,
    });
    expect(form.form[6].choices).toEqual([{ value: 'dup', label: 'A duplicate' }]);
    expect(await actionsOf(await shop.user('approver', 'approver'))).toEqual([]);
  });

  test('keeps a condition on a hidden field to itself', async () => {
    expect((await actionsOf(clerk)).at(-1)).toMatchObject({ conditional: true, when: null });
  });

  test('a back office that is not writable offers and runs none', async () => {
    const actions = [defineAction('payments', { name: 'scripted', run: () => {} })];
    const closed = await startBackroom({ database: db, home, options: { actions, jobs: false } });
    const [offered, answer] = [await actionsOf(closed.api), await act(closed.api, 'scripted', { keys: ['1'] })];
    await closed.stop();
    expect([offered, answer.body.code]).toEqual([[], 'read_only']);
  });
});

describe('input', () => {
  test('reaches the handler typed, with defaults and every digit', async () => {
    const { keys } = await shop.payments(1);
    let given;
    shop.handler.run = ({ input }) => void (given = input);
    await act(
      clerk,
      'form',
      `{"keys": ["${keys[0]}"], "input": {"text": "😀😀😀", "note": " ", "sum": 9999999999999999.9998, "desk": {"key": "1"}}}`,
    );
    expect(given).toEqual({
      text: '😀😀😀',
      note: null,
      times: 2,
      sum: '9999999999999999.9998',
      urgent: false,
      day: null,
      cause: null,
      desk: '1',
    });
  });

  test.each([
    ['text', '', 'required'],
    ['text', 'a', 'invalid_value'],
    ['text', 'abcd', 'invalid_value'],
    ['note', ['a'], 'invalid_value'],
    ['times', 1.5, 'invalid_value'],
    ['times', 0, 'invalid_value'],
    ['times', '9007199254740993', 'invalid_value'],
    ['sum', '9999999999999999.9999', 'invalid_value'],
    ['sum', '-0.0001', 'invalid_value'],
    ['sum', '0.00001', 'invalid_value'],
    ['sum', 'NaN', 'invalid_value'],
    ['urgent', 'yes', 'invalid_value'],
    ['day', '2024-02-30', 'invalid_value'],
    ['day', '2023-12-31', 'invalid_value'],
    ['cause', 'constructor', 'invalid_value'],
    ['desk', '2', 'unknown_related'],
    ['desk', 'x', 'unknown_related'],
    ['txet', 'a', 'unknown_key'],
  ])('%s = %j is refused as %s', async (field, value, code) => {
    const { status, body } = await act(clerk, 'form', { keys: ['1'], input: { text: 'ab', [field]: value } });
    expect([status, body.errors]).toMatchObject([
      code === 'unknown_related' ? 422 : 400,
      [{ code, pointer: `/input/${field}` }],
    ]);
  });
});

describe('targets', () => {
  test.each([
    [{}, 400, 'invalid_request'],
    [{ keys: ['1'], query: {} }, 400, 'invalid_request'],
    [{ keys: ['1'], except: ['1'] }, 400, 'invalid_request'],
    [{ query: {}, except: ['x'] }, 400, 'invalid_value'],
    [{ query: { filter_group: and(where('risk', 'exist')) } }, 400, 'unknown_property'],
    [{ keys: Array(10_001).fill('1') }, 400, 'limit_exceeded'],
    [{ keys: [] }, 409, 'no_targets'],
    [{ query: { search: 'nowhere' } }, 409, 'no_targets'],
    [{ keys: ['x', '999999'] }, 404, 'unknown_record'],
    [{ keys: ['99999999999'] }, 400, 'invalid_value'],
  ])('bad request %# is refused, and leaves no run', async (body, status, code) => {
    const runs = () => home.query('SELECT id FROM backroom.action_runs ORDER BY id');
    const before = await runs();
    expect((await act(clerk, 'scripted', body)).body).toMatchObject({ status, code });
    expect(await runs()).toEqual(before);
  });

  test('the preview counts exactly what then runs, and each named key gets a result', async () => {
    const [{ keys }, abroad] = [await shop.payments(3), await shop.payments(1, { region: 'us' })];
    await db.query(`UPDATE payments SET status = 'void' WHERE id = $1`, [keys[0]]);
    const body = { keys: [...keys, keys[1], `0${keys[2]}`, ...abroad.keys] };
    expect((await act(clerk, 'refund/preview', body)).body).toEqual({
      count: 2,
      not_applicable: 1,
      needs_approval: false,
    });
    expect((await act(clerk, 'refund', { ...body, expected_count: 3 })).body).toMatchObject({
      code: 'count_changed',
      count: 2,
    });
    const answer = await act(clerk, 'refund', { ...body, expected_count: 2 });
    expect([answer.status, outcomes(answer.body)]).toEqual([
      200,
      ['succeeded', 'succeeded', 'not_applicable', 'unknown_record'],
    ]);
    expect(answer.body.results.map(({ label }) => label)).toEqual(['Payment 2', 'Payment 3', 'Payment 1', null]);
    expect(await shop.refunds([...keys, ...abroad.keys])).toEqual([0, 1, 1, 0]);
  });

  test('a query means all of its rows in the scope, whatever its page', async () => {
    const { keys, query, batch } = await shop.payments(4);
    await db.query(`UPDATE payments SET region = 'us' WHERE id = $1`, [keys[0]]);
    const filter_group = and(where('batch', 'eq', batch));
    await admin.post('/api/segments', { name: 'queue', resource: 'payments', filter_group });
    await admin.post('/api/segments/queue/refresh?wait=true');
    await act(clerk, 'scripted', { query: { ...query, pagination: { per_page: 1 } }, except: [keys[1]] });
    await act(admin, 'scripted', { query: { segment: 'queue' }, except: [keys[2]] });
    expect(await shop.refunds(keys)).toEqual([1, 1, 1, 2]);
  });

  test('an action for one record takes no more', async () => {
    const { query } = await shop.payments(2);
    expect((await act(clerk, 'form', { query, input: { text: 'ab' } })).body.limit).toBe('maxRecords');
  });

  test('odd keys are frozen and found again exactly', async () => {
    const keys = (await admin.get('/api/resources/odd')).body.data.map(({ key }) => key);
    const { body } = await admin.post('/api/resources/odd/actions/mark', { query: {}, except: [keys[1]] });
    const second = await shop.user('second', 'admin');
    const { results } = (await second.post(`/api/approvals/${body.id}/approve`, {})).body;
    expect(results.map(({ key }) => key).sort()).toEqual(keys.toSpliced(1, 1).sort());
    const marks = (await admin.get('/api/resources/odd')).body.data.map(({ values }) => values['a"b']);
    expect(marks).toEqual(keys.map((_, index) => (index === 1 ? 0 : 1)));
  });
});

describe('the handler', () => {
  test('needs no right to edit, reaches hidden fields and closed resources, and is audited', async () => {
    const { id, status, message } = await runOnOne(async ({ key, record, update, records }) => {
      const [, line] = await Promise.all([update({ risk: 3 }), records.create('ledger', { payment_id: BigInt(key) })]);
      await records.delete('ledger', line);
      return `Risk was ${record.risk}`;
    });
    expect([status, message]).toEqual(['succeeded', 'Risk was null']);
    expect((await shop.events(id)).map(({ action, resource }) => `${action} ${resource}`)).toEqual([
      'action.start payments',
      'record.update payments',
      'record.create ledger',
      'record.delete ledger',
      'action.run payments',
      'action.finish payments',
    ]);
  });

  const raise = (error) => () => Promise.reject(error);
  test.each([
    ['refuses', ({ refuse }) => refuse('Too\0late'), 'refused', 'Too\ufffdlate'],
    ['throws a Problem', raise(new Problem(409, 'closed', 'Closed')), 'refused', 'Closed'],
    ['throws an HttpException', raise(new BadRequestException('Bad')), 'refused', 'Bad'],
    ['leaves the scope', ({ update }) => update({ region: 'us' }), 'refused', /outside what you may see/],
    ['breaks a rule on a hidden field', ({ update }) => update({ risk: 'x' }), 'refused', /^A change that the action/],
    ['does not wait for a bad write', ({ update }) => void update({ amount: 'x' }), 'refused', /amount/],
    [
      'breaks a deferred rule',
      ({ records }) => Promise.all([1, 1].map((line) => records.create('ledger', { line }))),
      'refused',
      /same/,
    ],
    ['has a bug', raise(new Error('secret')), 'failed', /^The action failed/],
    [
      'cannot reach a service',
      raise(Object.assign(new Error(), { code: 'ECONNREFUSED' })),
      'failed',
      /^The action failed/,
    ],
  ])('that %s leaves no write, and one event', async (_, then: any, status, message) => {
    const result = await runOnOne(async (context) => (await shop.count(context), then(context)));
    expect(result).toMatchObject({ status, message: expect.stringMatching(message), refunds: 0 });
    expect((await shop.events(result.id)).map(({ action }) => action)).toEqual([
      'action.start',
      'action.refuse',
      'action.finish',
    ]);
  });

  test("that fails is logged under the run's id", async () => {
    const { id } = await runOnOne(raise(new Error('the cause')));
    expect(log.lines.at(-1)).toMatch(new RegExp(`${id}.*the cause`));
  });

  test('that hangs is given up, and can write no more', async () => {
    let late;
    const result = await runOnOne((context) => ((late = context), new Promise(() => {})), clerk, 'slow');
    expect([result.code, late.signal.aborted]).toEqual(['timed_out', true]);
    await expect(late.update({ refunds: 1 })).rejects.toThrow(/over/);
  });

  test('that refuses one record does not stop the others', async () => {
    const { keys } = await shop.payments(3);
    shop.handler.run = async (context) => (await shop.count(context), context.key === keys[1] && context.refuse('No'));
    expect((await act(clerk, 'scripted', { keys })).body.counts).toMatchObject({
      succeeded: 2,
      refused: 1,
      pending: 0,
    });
    expect(await shop.refunds(keys)).toEqual([1, 0, 1]);
  });
});

describe('an Idempotency-Key', () => {
  test('gives one run to retries, even at once, and even when the action no longer applies', async () => {
    const { keys } = await shop.payments(2);
    shop.handler.run = ({ record, update }) => update({ refunds: record.refunds + 1, status: 'refunded' });
    const send = () => act(clerk, 'refund', { keys }, { 'idempotency-key': 'once' });
    const answers = [...(await Promise.all([send(), send(), send(), send()])), await send()];
    expect(new Set(answers.map(({ body }) => body.id)).size).toBe(1);
    expect((await shop.ended(answers[0].body.id)).counts.succeeded).toBe(2);
    expect(await shop.refunds(keys)).toEqual([1, 1]);
  });

  test('is refused for another request, belongs to one user, and is not used up by a refusal', async () => {
    const { keys } = await shop.payments(1);
    const headers = { 'idempotency-key': 'shared' };
    expect((await act(clerk, 'scripted', { keys: [] }, headers)).status).toBe(409);
    await act(clerk, 'scripted', { keys, reason: 'a' }, headers);
    expect((await act(clerk, 'scripted', { reason: 'a', keys }, headers)).status).toBe(200);
    expect((await act(clerk, 'scripted', { keys }, headers)).body.code).toBe('idempotency_key_reused');
    expect((await act(clerk, 'refund', { keys, reason: 'a' }, headers)).status).toBe(422);
    expect((await act(clerk, 'scripted', { keys }, { 'idempotency-key': 'x'.repeat(256) })).status).toBe(400);
    await act(admin, 'scripted', { keys }, headers);
    expect(await shop.refunds(keys)).toEqual([2]);
  });
});

test('without a key, two runs at once on one record take turns', async () => {
  const { keys } = await shop.payments(1);
  await Promise.all([clerk, admin, clerk].map((who) => act(who, 'scripted', { keys })));
  expect(await shop.refunds(keys)).toEqual([3]);
});

test('a role cannot name an action that does not exist', async () => {
  const permissions = { payments: { can: ['read'], approve: ['refnd'] } };
  expect((await admin.post('/api/roles', { name: 'slip', permissions })).body).toMatchObject({
    code: 'unknown_action',
    pointer: '/permissions/payments/approve/0',
    hint: 'Did you mean `refund`?',
  });
});

test('every mistake in the definitions stops the start', async () => {
  const mistakes: any = [
    [{ resource: 'paymnts' }, /no resource.*Did you mean `payments`/],
    [{ dangerus: true }, /Did you mean `dangerous`/],
    [{ run: undefined }, /at \/run/],
    [{ when: where('amont', 'gt', 1) }, /at \/when.*Did you mean `amount`/],
    [{ approval: { when: where('amount', 'gt', 'x') } }, /at \/approval\/when/],
    [{ approval: { watch: ['amont'] } }, /to watch/],
    [{ form: { n: { type: 'integer', min: 1, default: 0 } } }, /1 or more/],
    [{ form: { n: { type: 'record', resource: 'x' } } }, /no resource `x`/],
    [{ name: 'a1' }, /two actions/],
  ];
  const actions = mistakes.map(([more], index) => ({
    resource: 'payments',
    name: `a${index}`,
    run: () => {},
    ...more,
  }));
  const { message } = await startBackroom({ database: db, home, options: { actions, jobs: false } }).catch(
    (error) => error,
  );
  expect(message.split('\n').slice(1)).toEqual(mistakes.map(([, pattern]) => expect.stringMatching(pattern)));
});
