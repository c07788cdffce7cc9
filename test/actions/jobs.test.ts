import { RunUpkeep } from '../../src/modules/features/actions/runs/run-upkeep.js';
import { recordLog } from '../nest/recorded-log.js';
import { until } from '../support/waiting.js';
import { act, startShop } from './kit.js';

let shop, db, home, admin;
beforeAll(async () => {
  recordLog();
  ({ db, home, api: admin } = shop = await startShop());
});
afterAll(() => shop.stop());

/** Starts a run, by default the smallest that is a job, and waits until its handler is held at a record. */
async function held(who, at = 0, size = 26) {
  const { keys, query } = await shop.payments(size);
  let release;
  shop.handler.run = async (context) => {
    if (context.key === keys[at]) await new Promise((resolve) => (release = resolve));
    await shop.count(context);
  };
  const { status, body } = await act(who, 'scripted', { query });
  expect(status).toBe(202);
  await until(() => release);
  return { id: body.id, keys, release, path: `/api/action-runs/${body.id}` };
}
const sum = (numbers) => numbers.reduce((a, b) => a + b);

test('a large run is a job, with progress and a paged result for each record', async () => {
  const { id, keys, release, path } = await held(admin, 22);
  const { state, counts } = (await admin.get(path)).body;
  expect([state, counts.succeeded, counts.total]).toEqual(['running', sum(await shop.refunds(keys)), 26]);
  await db.query('DELETE FROM payments WHERE id = $1', [keys[25]]);
  release();
  expect((await shop.ended(id)).counts).toMatchObject({ succeeded: 25, skipped: 1, pending: 0 });
  const first = (await admin.get(`${path}/results?per_page=15`)).body;
  const second = (await admin.get(`${path}/results?per_page=15&cursor=${first.meta.next_cursor}`)).body;
  expect([[...first.data, ...second.data].map(({ key }) => key), second.meta.next_cursor]).toEqual([keys, null]);
  expect((await admin.get(`${path}/results?status=skipped`)).body.data).toMatchObject([{ key: keys[25] }]);
  expect((await admin.get('/api/action-runs?state=done&resource=payments')).body.data[0].id).toBe(id);
});

test('cancelling lets the batch under way end, and nothing is done after it', async () => {
  // On a busy machine the next batch can take the lock before the cancellation wakes, so there are many to come.
  const { id, keys, release, path } = await held(admin, 0, 200);
  const cancelling = admin.post(`${path}/cancel`);
  await until(
    async () =>
      (
        await home.query(`SELECT FROM pg_stat_activity WHERE datname = current_database()
        AND (wait_event_type = 'Lock' OR query LIKE '%actions%FROM backroom.pending_claims%')`)
      ).length,
  );
  release();
  const { state, counts } = (await cancelling).body;
  expect([state, counts.pending > 0]).toEqual(['cancelled', true]);
  await shop.app.get(RunUpkeep).sweep();
  expect((await admin.post(`${path}/cancel`)).body.code).toBe('already_ended');
  expect(sum(await shop.refunds(keys))).toBe(counts.succeeded);
  expect((await shop.events(id)).at(-1).action).toBe('action.cancel');
});

test.each([
  [{ disabled: true }, 'failed'],
  [{ role: 'approver' }, 'failed'],
  [{ attributes: { region: 'us' } }, 'done'],
])('a run heeds the change %j to its requester', async (change, state) => {
  const user = await shop.user(Object.keys(change)[0], 'clerk');
  const { id, keys, release } = await held(user);
  await admin.patch(`/api/users/${(await user.get('/api/auth/me')).body.id}`, change);
  release();
  const run = await shop.ended(id);
  expect([run.state, (await shop.refunds(keys)).at(-1)]).toEqual([state, 0]);
  expect((await shop.events(id)).at(-1)).toMatchObject({ action: 'action.finish', details: { state } });
});

test("someone else's run does not exist, and bad parameters are refused", async () => {
  const [{ id }] = (await admin.get('/api/action-runs')).body.data;
  const other = await shop.user('other', 'clerk');
  expect((await other.get('/api/action-runs')).body.data).toEqual([]);
  for (const path of [id, `${id}/results`, 'x']) expect((await other.get(`/api/action-runs/${path}`)).status).toBe(404);
  expect((await other.post(`/api/action-runs/${id}/cancel`)).status).toBe(404);
  for (const query of ['?cursor=x', '?per_page=501', '?resource=%00', `/${id}/results?cursor=99999999999`]) {
    expect((await admin.get(`/api/action-runs${query}`)).status).toBe(400);
  }
});

test('a run stops when its handler fails on record after record', async () => {
  shop.handler.run = () => Promise.reject(new Error('The service is down.'));
  const { body } = await act(admin, 'scripted', { query: (await shop.payments(300)).query });
  const { state, error, counts } = await shop.ended(body.id);
  expect([state, error, counts.failed < 120]).toEqual(['failed', 'The action failed on most records.', true]);
});

test('a handler that loses its connection is tried again, but not for ever', async () => {
  const { keys } = await shop.payments(1);
  const calls = [];
  shop.handler.run = async ({ idempotencyKey }) => {
    calls.push(idempotencyKey);
    await db.query(`SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
      WHERE datname = current_database() AND state = 'idle in transaction' AND query LIKE '%resource=''payments''%'`);
  };
  const { status, body } = await act(admin, 'scripted', { keys });
  expect(status).toBe(202);
  await home.query(`UPDATE backroom.action_runs SET tries = 9, moved_at = now() - interval '1 minute' WHERE id = $1`, [
    body.id,
  ]);
  await until(
    async () => (await shop.app.get(RunUpkeep).sweep(), (await admin.get(`/api/action-runs/${body.id}`)).body.error),
  );
  expect(calls).toEqual([`${body.id}-1`, `${body.id}-1`]);
});
