import { randomUUID } from 'node:crypto';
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

const rowsNamed = async (name) => db.query('SELECT id::text, paid FROM accounts WHERE name = $1 ORDER BY id', [name]);
const creations = (name) =>
  home.query(
    `SELECT keys[1] AS id, 0 AS paid FROM backroom.audit_events e
     WHERE action = 'record.create' AND after ->> 'name' = $1 ORDER BY e.id`,
    [name],
  );

/**
 * Cuts the connection at each statement of a request in turn, to the home or to the source: before the statement arrives,
 * and before its answer does. `prepare` gives the request, and a check for after it has been repeated to its end.
 */
async function atEveryStep(prepare) {
  const seen = new Set();
  for (let step = 1, wasCut = true; wasCut; step++) {
    for (const fate of ['lost', 'unanswered']) {
      const { send, isDone = ({ status }) => status < 300, check } = await prepare(`${step} ${fate} ${randomUUID()}`);
      let count = 0;
      wire.decide = ({ side, packet, cut }) => {
        if (++count !== step) return undefined;
        if (isCommit(packet)) seen.add(`${side} commit ${fate}`);
        cut();
        return fate;
      };
      let answer = await send();
      wire.decide = undefined;
      wasCut = count >= step;
      if (answer.status >= 300) expect([step, fate, answer.status]).toEqual([step, fate, 503]);
      await until(async () => isDone((answer = await send())));
      await check(answer);
    }
  }
  expect(seen.size).toBe(4);
  await backroom.recover();
}

test('a record is created once, with one event, wherever its request is cut', () =>
  atEveryStep((name) => {
    const key = newKey();
    return {
      send: () => api.post(RECORDS, { values: { name } }, key),
      async check({ body }) {
        expect(await rowsNamed(name)).toEqual([{ id: body.key, paid: 0 }]);
        expect(await creations(name)).toEqual([{ id: body.key, paid: 0 }]);
      },
    };
  }), 120_000);

test('without a key or a retry, the answer and the log both say what the source holds', () =>
  atEveryStep(async (name) => {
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
  }), 120_000);

test('each record of a run is done once, wherever it is cut', () =>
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
        expect(events.map(({ action }) => action)).toEqual(['action.start', 'record.update', 'action.run', 'action.finish']);
      },
    };
  }), 180_000);

test('a file is imported once, wherever it is cut', () =>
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
  }), 120_000);

test('a change is reported as saved if the home goes down as it commits, and its event follows', async () => {
  const { status } = await backroom.losingHome(() => api.post(RECORDS, { values: { name: 'late' } }));
  expect([status, await creations('late')]).toEqual([201, []]);
  await backroom.recover();
  expect(await creations('late')).toEqual(await rowsNamed('late'));
});

test('a caller is told when a commit may have happened, and the same key then finds out', async () => {
  const send = ((key) => () => api.post(RECORDS, { values: { name: 'unheard' } }, key))(newKey());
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

test('the log verifies after all of that', async () => {
  const log = logOf(backroom);
  expect(await log.seal()).toEqual([]);
  expect(await log.verify()).toMatchObject({ fault_count: 0 });
});
