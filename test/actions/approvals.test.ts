import { defineAction, where } from '../../src/index.js';
import { RunUpkeep } from '../../src/modules/features/actions/runs/run-upkeep.js';
import { act, outcomes, startShop } from './kit.js';

let shop, db, home, admin, runner, approver, eu, us;
const BIG = { amount: 900 };

beforeAll(async () => {
  const run = (context) => shop.handler.run(context);
  shop = await startShop([
    defineAction('payments', {
      name: 'move',
      form: { desk: { type: 'record', resource: 'desks' } },
      approval: { watch: ['amount'], expiresInHours: 1 },
      run,
    }),
    defineAction('payments', {
      name: 'credit',
      form: { sum: { type: 'decimal', required: true } },
      approval: { when: ({ sum }) => Number(sum) > 100 || where('amount', 'lt', sum) },
      run,
    }),
  ]);
  ({ db, home, api: admin } = shop);
  [runner, approver, eu, us] = await Promise.all([
    shop.user('runner', 'runner'),
    shop.user('approver', 'approver'),
    shop.user('eu', 'clerk'),
    shop.user('us', 'clerk', 'us'),
  ]);
});
afterAll(() => shop.stop());
beforeEach(() => (shop.handler.run = shop.count));

const decide = (who, { id }, verdict = 'approve', body = {}) => who.post(`/api/approvals/${id}/${verdict}`, body);
async function request(who = runner, howMany = 1, action = 'refund') {
  const { keys } = await shop.payments(howMany, BIG);
  const { status, body } = await act(who, action, { keys, reason: 'Asked by phone' });
  expect([status, body.state]).toEqual([202, 'awaiting_approval']);
  return { ...body, keys };
}

test('of 30 rows one is deselected, a 31st starts to match, and two approve at once: it runs once, on the 29', async () => {
  const { keys, query, batch } = await shop.payments(30, BIG);
  const { body: run } = await act(runner, 'refund', { query, except: [keys[4]] });
  const [{ id: late }] = await db.query('INSERT INTO payments (batch, amount) VALUES ($1, 900) RETURNING id', [batch]);
  expect(await shop.refunds(keys)).toEqual(keys.map(() => 0));
  const answers = await Promise.all([approver, admin, approver, eu].map((who) => decide(who, run)));
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409]);
  expect((await shop.ended(run.id)).counts).toMatchObject({ total: 29, succeeded: 29 });
  expect(await shop.refunds([...keys, late])).toEqual([...keys.map((_, index) => (index === 4 ? 0 : 1)), 0]);
});

test('a rule on the record asks for approval only where a target meets it', async () => {
  const [small, big] = [await shop.payments(1, { amount: 500 }), await shop.payments(1, { amount: '500.01' })];
  const both = { keys: [...small.keys, ...big.keys] };
  expect((await act(runner, 'refund/preview', { keys: small.keys })).body.needs_approval).toBe(false);
  expect((await act(runner, 'refund/preview', both)).body.needs_approval).toBe(true);
  expect((await act(runner, 'refund', both)).body.approval).toMatchObject({ state: 'pending', rule: 'Over 500' });
  expect((await act(runner, 'refund', { keys: small.keys })).body).toMatchObject({ state: 'done', approval: null });
  expect(await shop.refunds(both.keys)).toEqual([1, 0]);
});

test.each([
  [{ sum: 5 }, false],
  [{ sum: 11 }, true],
  [{ sum: 101 }, true],
  [{}, null],
])('a rule on the input and the record: %j needs approval: %s', async (input, needed) => {
  const { keys } = await shop.payments(1);
  expect((await act(runner, 'credit/preview', { keys, input })).body.needs_approval).toBe(needed);
  expect((await act(runner, 'credit', { keys, input })).status).toBe({ true: 202, false: 200, null: 400 }[`${needed}`]);
});

test('a record that comes to need approval after the run began is not acted on', async () => {
  const { keys } = await shop.payments(2);
  shop.handler.run = () => db.query('UPDATE payments SET amount = 900 WHERE id = $1', [keys[1]]);
  expect(outcomes((await act(runner, 'refund', { keys })).body)).toEqual(['succeeded', 'needs_approval']);
});

test('nobody decides on their own request, and one who may only run actions decides on none', async () => {
  const own = await request(admin);
  expect(own.can).toEqual(['cancel']);
  expect((await decide(admin, own)).body).toMatchObject({ status: 403, code: 'own_request' });
  expect((await decide(admin, own, 'reject', { comment: 'No' })).body.code).toBe('own_request');
  expect((await decide(runner, own)).status).toBe(404);
  expect((await act(approver, 'refund', { keys: own.keys })).body.code).toBe('unknown_action');
  expect(await shop.refunds(own.keys)).toEqual([0]);
});

test('a target that changed, went or left the scope is reported, and the rest are done', async () => {
  const run = await request(eu, 4);
  const [changed, gone, moved] = run.keys;
  await db.query(`UPDATE payments SET amount = 9000 WHERE id = ${changed}; DELETE FROM payments WHERE id = ${gone};
    UPDATE payments SET region = 'us' WHERE id = ${moved}`);
  const { results } = (await approver.get(`/api/approvals/${run.id}`)).body;
  expect(results.map((result) => result.changed)).toEqual([true, true, true, false]);
  const { body } = await decide(approver, run);
  expect(outcomes(body)).toEqual(['changed', 'unknown_record', 'unknown_record', 'succeeded']);
  expect(await shop.refunds(run.keys)).toEqual([0, 0, 1]);
});

test('only a change to a watched field counts', async () => {
  const run = await request(runner, 2, 'move');
  await db.query(`UPDATE payments SET seen = 1, amount = amount + id - ${run.keys[0]} WHERE id IN (${run.keys})`);
  expect(outcomes((await decide(approver, run)).body)).toEqual(['succeeded', 'changed']);
});

test('each step is audited under whoever took it, and is in the history of the record', async () => {
  const run = await request();
  shop.handler.run = async (context) => (await shop.count(context), `${context.user.email} ${context.approver}`);
  const { body } = await decide(approver, run, 'approve', { comment: 'Checked' });
  expect(body.results[0].message).toBe('runner@example.com approver@example.com');
  expect((await shop.events(run.id)).map(({ action, actor, reason }) => [action, actor, reason])).toEqual([
    ['approval.request', 'runner@example.com', 'Asked by phone'],
    ['approval.approve', 'approver@example.com', 'Checked'],
    ['record.update', 'runner@example.com', 'Asked by phone'],
    ['action.run', 'runner@example.com', 'Asked by phone'],
    ['action.finish', 'runner@example.com', 'Asked by phone'],
  ]);
  const history = (await runner.get(`/api/resources/payments/records/${run.keys[0]}/history`)).body.data;
  expect(history.map(({ action, name }) => `${action} ${name}`)).toEqual(
    ['action.run', 'record.update', 'approval.approve', 'approval.request'].map((action) => `${action} refund`),
  );
});

test('rejection takes a comment, and is final', async () => {
  const run = await request();
  expect((await decide(approver, run, 'reject', { comment: ' ' })).body.pointer).toBe('/comment');
  expect((await decide(approver, run, 'reject', { comment: 'No proof' })).body).toMatchObject({
    state: 'rejected',
    approval: { state: 'rejected', comment: 'No proof', decided_by: { email: 'approver@example.com' } },
  });
  expect((await decide(admin, run)).body).toMatchObject({ status: 409, code: 'not_pending', state: 'rejected' });
  expect(await shop.refunds(run.keys)).toEqual([0]);
});

test('the requester can withdraw a request, and an approver cannot', async () => {
  const run = await request();
  expect((await decide(approver, run, 'cancel')).status).toBe(403);
  expect((await decide(runner, run, 'cancel')).body.approval.state).toBe('cancelled');
  expect((await decide(approver, run)).status).toBe(409);
  expect((await shop.events(run.id)).at(-1).action).toBe('approval.cancel');
});

test('a request expires at its time, is audited once, and is removed a month later', async () => {
  const run = await request(runner, 1, 'move');
  expect(Date.parse(run.approval.expires_at) - Date.parse(run.created_at)).toBe(3_600_000);
  await home.query('UPDATE backroom.action_runs SET expires_at = now() WHERE id = $1', [run.id]);
  expect((await decide(approver, run)).body).toMatchObject({ status: 409, state: 'expired' });
  const sweep = () => shop.app.get(RunUpkeep).sweep();
  await Promise.all([sweep(), sweep()]);
  expect((await shop.events(run.id)).map(({ action }) => action)).toEqual(['approval.request', 'approval.expire']);
  await home.query(`UPDATE backroom.action_runs SET finished_at = now() - interval '31 days' WHERE id = $1`, [run.id]);
  await sweep();
  expect((await admin.get(`/api/approvals/${run.id}`)).status).toBe(404);
  expect(await home.query('SELECT FROM backroom.action_targets WHERE run_id = $1', [run.id])).toEqual([]);
});

test('a request of someone who has since been disabled cannot be approved', async () => {
  const leaver = await shop.user('leaver', 'runner');
  const run = await request(leaver);
  await admin.patch(`/api/users/${run.requested_by.id}`, { disabled: true });
  expect((await decide(approver, run)).body).toMatchObject({ status: 409, code: 'requester_not_allowed' });
  expect((await decide(approver, run, 'reject', { comment: 'Left' })).status).toBe(200);
});

test('an approver with a scope sees only their part of a request, and cannot approve the rest unseen', async () => {
  const [theirs, own] = [await shop.payments(2, { ...BIG, region: 'us' }), await shop.payments(2, BIG)];
  const { body: run } = await act(admin, 'move', { keys: [...theirs.keys, ...own.keys, 'x'], input: { desk: '2' } });
  expect(run.input).toEqual({ desk: { key: '2', label: 'Boston' } });
  const seen = (await eu.get(`/api/approvals/${run.id}`)).body;
  expect([seen.counts.total, seen.results.map(({ key }) => key), seen.input]).toEqual([2, own.keys, { desk: null }]);
  expect((await eu.get(`/api/action-runs/${run.id}/results?per_page=1`)).body.meta.next_cursor).toBe('1');
  expect((await approver.get(`/api/approvals/${run.id}`)).body).toMatchObject({ form: [], counts: { total: 5 } });
  expect((await decide(eu, run)).body).toMatchObject({ status: 403, code: 'out_of_scope' });
  expect((await admin.get(`/api/approvals/${run.id}`)).body.approval.state).toBe('pending');
});

test('the inbox pages, and counts what awaits the caller alone', async () => {
  await home.query('DELETE FROM backroom.action_runs');
  const [first, second, third] = [await request(runner), await request(eu), await request(runner)];
  await decide(approver, third, 'reject', { comment: 'No' });
  const inbox = async (who, query = '') => {
    const { data, meta } = (await who.get(`/api/approvals?${query}`)).body;
    return [data.map(({ id }) => id), meta.pending, meta.approver];
  };
  expect(await inbox(approver, 'state=pending')).toEqual([[second.id, first.id], 2, true]);
  expect(await inbox(approver, `per_page=1&cursor=${third.id}`)).toEqual([[second.id], 2, true]);
  expect(await inbox(eu, 'state=pending&requested_by=others')).toEqual([[first.id], 1, true]);
  expect(await inbox(runner)).toEqual([[third.id, first.id], 0, false]);
  expect(await inbox(us)).toEqual([[], 0, true]);
  expect((await decide(us, first, 'reject', { comment: 'No' })).status).toBe(404);
});
