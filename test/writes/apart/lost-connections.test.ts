import { randomUUID } from 'node:crypto';
import { Runner } from '../../../src/modules/features/actions/runs/runner.js';
import { logOf } from '../../audit/kit.js';
import { recordLog } from '../../nest/recorded-log.js';
import { until } from '../../support/waiting.js';
import { ACCOUNTS, CSV, isCommit, newKey, RECORDS, startWired } from './kit.js';

let backroom, api, db, home, wire;
beforeAll(async () => {
  recordLog();
  ({ api, db, home, wire } = backroom = await startWired(ACCOUNTS));
});
afterAll(() => backroom.stop());
// A source that was refusing connections counts as down until it has been probed again.
beforeEach(() => until(async () => (await api.get('/api/resources/accounts')).status === 200));

const rowsNamed = async (name) =>
  db.query('SELECT id::text, paid FROM accounts WHERE name = $1 ORDER BY accounts.id', [name]);
const creations = (name) =>
  home.query(
    `SELECT keys[1] AS id, 0 AS paid FROM backroom.audit_events e
     WHERE action = 'record.create' AND after ->> 'name' = $1 ORDER BY e.id`,
    [name],
  );

/** The statements between a write's first claim and its end that are not its own work on the source. */
function protocolSteps() {
  let hasBegun = false;
  return ({ side, packet }) => {
    hasBegun ||= packet.includes('pg_current_xact_id');
    return hasBegun && (side === 'home' || isCommit(packet) || packet.includes('pg_current_xact_id'));
  };
}

/**
 * Cuts the connection at each step of a request in turn, to the home or to the source: before the statement arrives, and
 * before its answer does. `prepare` gives the request, and a check for after it has been repeated to its end.
 */
async function atEveryStep(prepare, steps = protocolSteps) {
  async function cutAt(isChosen) {
    let wasCut = false;
    for (const fate of ['lost', 'unanswered']) {
      const { send, isDone = ({ status }) => status < 300, check } = await prepare(`${fate} ${randomUUID()}`);
      const isStep = steps();
      let [count, isArmed] = [0, true];
      wire.decide = (statement) => {
        if (!isArmed || !isStep(statement) || !isChosen(++count, statement)) return undefined;
        [isArmed, wasCut] = [false, true];
        statement.cut();
        return fate;
      };
      let answer = await send();
      wire.decide = undefined;
      if (answer.status >= 300) expect(answer.body).toMatchObject({ status: 503 });
      await until(async () => isDone((answer = await send())));
      await check(answer);
    }
    return wasCut;
  }
  let step = 1;
  while (await cutAt((count) => count === step)) step++;
  expect(step).toBeGreaterThan(8);
  // Statements of the background can shift the numbers, and this step must not be missed.
  expect(
    await cutAt((_, { side, packet, sent }) => side === 'source' && isCommit(packet) && sent.includes('xact_id')),
  ).toBe(true);
  await backroom.recover();
}

test(
  'a record is created once, with one event, wherever its request is cut',
  () =>
    atEveryStep((name) => {
      const key = newKey();
      return {
        send: () => api.post(RECORDS, { values: { name } }, key),
        async check({ body }) {
          expect(await rowsNamed(name)).toEqual([{ id: body.key, paid: 0 }]);
          expect(await creations(name)).toEqual([{ id: body.key, paid: 0 }]);
        },
      };
    }),
  120_000,
);

test(
  'without a key or a retry, the answer and the log both say what the source holds',
  () =>
    atEveryStep(
      async (name) => {
        const [{ id }] = await db.query('INSERT INTO accounts DEFAULT VALUES RETURNING id');
        let sent;
        return {
          send: () => (sent ??= api.patch(`${RECORDS}/${id}`, { values: { name } })),
          isDone: () => true,
          async check({ status }) {
            await backroom.recover();
            const events = await home.query(`SELECT FROM backroom.audit_events WHERE after ->> 'name' = $1`, [name]);
            const expected = status === 200 ? 1 : 0;
            expect([name, (await rowsNamed(name)).length, events.length]).toEqual([name, expected, expected]);
          },
        };
      },
      () => () => true,
    ),
  120_000,
);

test(
  'each record of a run is done once, wherever it is cut',
  () =>
    atEveryStep(async (name) => {
      const [{ id }] = await db.query('INSERT INTO accounts (name) VALUES ($1) RETURNING id::text', [name]);
      const key = newKey();
      return {
        send: () => api.post('/api/resources/accounts/actions/pay', { keys: [id] }, key),
        isDone: ({ body }) => body.finished_at,
        async check({ body }) {
          expect([name, body.state, body.counts.succeeded]).toEqual([name, 'done', 1]);
          expect(await rowsNamed(name)).toEqual([{ id, paid: 1 }]);
          const events = await home.query(
            `SELECT action FROM backroom.audit_events WHERE details ->> 'run' = $1 AND action <> 'record.list' ORDER BY id`,
            [body.id],
          );
          expect(events.map(({ action }) => action)).toEqual([
            'action.start',
            'record.update',
            'action.run',
            'action.finish',
          ]);
        },
      };
    }),
  180_000,
);

test(
  'a file is imported once, wherever it is cut',
  () =>
    atEveryStep((name) => {
      const headers = { ...newKey(), ...CSV };
      return {
        send: () => api.post('/api/resources/accounts/import', `name\n${name}\n${name}`, headers),
        async check({ body }) {
          const rows = await rowsNamed(name);
          expect([name, body.created, rows.length]).toEqual([name, 2, 2]);
          expect(await creations(name)).toEqual(rows);
        },
      };
    }),
  120_000,
);

test('a change is reported as saved if the home goes down as it commits, and its event follows', async () => {
  const { status } = await backroom.losingHome(() => api.post(RECORDS, { values: { name: 'late' } }));
  expect([status, await creations('late')]).toEqual([201, []]);
  await backroom.recover();
  expect(await creations('late')).toEqual(await rowsNamed('late'));
});

test('a caller is told when a commit may have happened, and the same key then finds out', async () => {
  const send = (
    (key) => () =>
      api.post(RECORDS, { values: { name: 'unheard' } }, key)
  )(newKey());
  wire.decide = ({ side, packet, sent }) => {
    if (side !== 'source' || !isCommit(packet) || !sent.includes('unheard')) return undefined;
    void until(async () => (await rowsNamed('unheard')).length).then(wire.source.refuse);
    return 'unanswered';
  };
  expect((await send()).body).toMatchObject({ status: 503, code: 'outcome_unknown' });
  wire.decide = undefined;
  wire.source.restore();
  await until(async () => (await send()).status === 201);
  expect([(await rowsNamed('unheard')).length, (await creations('unheard')).length]).toEqual([1, 1]);
});

test('a run waits for a source that is down, loses no tries, and can be cancelled meanwhile', async () => {
  const keys = (await db.query('INSERT INTO accounts SELECT FROM generate_series(1, 30) RETURNING id::text')).map(
    ({ id }) => id,
  );
  const { id } = (await api.post('/api/resources/accounts/actions/pay', { keys })).body;
  wire.source.refuse();
  try {
    const turn = () => backroom.app.get(Runner).turn(id, new AbortController().signal);
    await expect(turn()).rejects.toMatchObject({ code: 'source_unavailable' });
    expect(await home.query('SELECT state, tries FROM backroom.action_runs WHERE id = $1', [id])).toEqual([
      { state: 'queued', tries: 0 },
    ]);
    expect((await api.post(`/api/action-runs/${id}/cancel`)).body.state).toBe('cancelled');
  } finally {
    wire.source.restore();
  }
});

test('a write is pending before the source commits, is settled after, and asks the source one thing', async () => {
  const steps = [];
  wire.decide = ({ side, packet, sent }) => {
    const [step] = /pg_current_xact_id|pg_xact_status|INTO backroom.pending_\w+/.exec(packet) ?? [];
    if (step) steps.push(`${side} ${step}`);
    if (isCommit(packet) && sent.includes('counted')) steps.push(`${side} commit`);
  };
  await api.post(RECORDS, { values: { name: 'counted' } });
  wire.decide = undefined;
  expect(steps).toEqual([
    'source pg_current_xact_id',
    'home INTO backroom.pending_writes',
    'source commit',
    'home commit',
  ]);
});

test('requests that race for the same key or the same run do the work once', async () => {
  const rows = await db.query(
    `INSERT INTO accounts (name) SELECT 'raced' FROM generate_series(1, 25) RETURNING id::text`,
  );
  const [key, other] = [newKey(), newKey()];
  const thrice = (send) => Promise.all([send(), send(), send()]);
  const made = await thrice(() => api.post(RECORDS, { values: { name: 'one of three' } }, key));
  expect(made.map(({ status, body }) => [status, body.key])).toEqual(made.map(() => [201, made[0].body.key]));
  const pay = () => api.post('/api/resources/accounts/actions/pay', { keys: rows.map(({ id }) => id) }, other);
  await until(async () => (await thrice(pay)).every(({ body }) => body.state === 'done'));
  expect(await rowsNamed('raced')).toEqual(rows.map(({ id }) => ({ id, paid: 1 })));
  expect(await rowsNamed('one of three')).toHaveLength(1);
});

test('the log verifies after all of that', async () => {
  const log = logOf(backroom);
  expect(await log.seal()).toEqual([]);
  expect(await log.verify()).toMatchObject({ fault_count: 0 });
});
