import { jest } from '@jest/globals';
import { Controller, Logger, Param } from '@nestjs/common';
import { Endpoint } from '../../src/modules/platform/http/endpoint.js';
import { Routes } from '../../src/modules/platform/http/routes.js';
import { serveAlso } from '../http/probe.js';
import { startBackroom } from '../support/app.js';
import { ACTIONS, CLERK, CLERK_PERMISSIONS, must, SMALL_BUSINESS } from '../support/small-business.js';
import { BAD_FILES, VALID_FILES } from './bad-files.js';
import { damageCursor, damageRequest, encode } from './damage.js';
import { diceFor, ROUNDS } from './dice.js';
import { isFault, send } from './send.js';
import { makeParts, validRequests } from './valid-requests.js';

const CUSTOMERS = '/api/resources/customers';
/** A success of these ends the session, or what the path names. */
const USES_UP = /^DELETE|\/auth\/|\/(approve|reject|cancel|file)$/;
const CARELESS = '/api/careless/:number';

/** A fault for the walk to find. */
@Controller()
class Careless {
  @Endpoint({ method: 'GET', path: CARELESS, summary: '', access: 'user' })
  parse(@Param('number') number: string) {
    return { number: String(BigInt(number)) };
  }
}

jest.setTimeout(15_000 * Math.max(ROUNDS, 12));
const logged = jest.spyOn(Logger.prototype, 'error').mockImplementation(() => {});
let backroom, routes;
let accounts = 0;

beforeAll(async () => {
  serveAlso(Careless);
  const customers = { ...CLERK_PERMISSIONS.customers, manage: ['layouts', 'actions'] };
  const roles = [{ name: 'clerk', permissions: { ...CLERK_PERMISSIONS, customers } }];
  const signIn = { failuresPerAccount: 1e6, failuresPerAddress: 1e6 };
  const sql = `${SMALL_BUSINESS}; CREATE TABLE visits (id int PRIMARY KEY, created_at timestamptz)`;
  backroom = await startBackroom({ sql, options: { writable: true, actions: ACTIONS, roles, signIn } });
  routes = backroom.app.get(Routes).all.filter(({ path }) => path !== CARELESS);
});
afterAll(() => backroom.stop());

async function newUser(role = 'clerk') {
  const api = await backroom.as({ ...CLERK, role, email: `user${++accounts}@example.com` });
  const { id, email } = await must(api.get('/api/auth/me'));
  return { ...api, id, email };
}

function describeFault({ shown, status, text }) {
  const id = /"request_id":"(.+?)"/.exec(text)?.[1];
  const cause = logged.mock.calls.find(([message]) => message.includes(id));
  return `${shown.slice(0, 1500)} → ${status} ${cause?.join('\n').slice(0, 600) ?? text}`;
}

async function faultsOf(rounds, attempt) {
  const faults = [];
  for (let round = 0; round < rounds; round++) {
    const answer = await attempt(round);
    if (isFault(answer)) faults.push(describeFault(answer));
  }
  return faults;
}

describe.each(['admin', 'clerk'])('as %s', (role) => {
  let caller, other;
  beforeAll(async () => ([caller, other] = [await newUser(role), await newUser()]));

  /** To this caller, or on a server with no company sign-in. */
  const isClosed = ({ status, text }) => (role === 'clerk' && status === 403) || text.includes('oidc_not_configured');

  /** The first request is undamaged. `refused` hears if it failed, since the rest would then prove little. */
  function walk(route, rounds, refused = []) {
    const dice = diceFor(`${role} ${route.method} ${route.path}`);
    let api, parts;
    return faultsOf(1 + rounds, async (round) => {
      api ??= route.path.startsWith('/api/auth/') ? await newUser(role) : caller;
      parts ??= await makeParts(route, { api, other, admin: backroom.api, newUser });
      const valid = dice.pick(validRequests(route, parts, api));
      const answer = await send(api, round ? damageRequest(dice, valid) : valid);
      if (!round && answer.status >= 400 && !isClosed(answer)) refused.push(describeFault(answer));
      if (answer.status < 300 && USES_UP.test(`${route.method} ${route.path}`)) api = parts = undefined;
      return answer;
    });
  }

  test('no route fails on a damaged request', async () => {
    const [faults, refused] = [[], []];
    for (const route of routes.filter(({ access }) => role === 'admin' || access !== 'admin')) {
      const takesMore = route.body || route.query;
      const rounds = Math.ceil(takesMore ? ROUNDS : ROUNDS / (route.path.includes(':') ? 2 : 8));
      faults.push(
        ...(await walk(route, rounds, route.body || route.upload || route.path.includes(':') ? refused : [])),
      );
    }
    expect({ faults, refused }).toEqual({ faults: [], refused: [] });
  });

  test('the walk finds a careless route', async () => {
    expect((await walk({ method: 'GET', path: CARELESS }, 20)).join()).toMatch(/500 .*to a BigInt/);
  });

  test('no list fails on a damaged cursor', async () => {
    const dice = diceFor(`${role} cursors`);
    const annotate = (text) =>
      must(caller.post(`${CUSTOMERS}/actions/annotate`, { keys: ['5', '7'], input: { text } }));
    const [, run] = [await annotate('One'), await annotate('Two')];
    const sorts = ['name', '-balance', 'born_on', '-seen_at', 'tier,active', 'team.name'];
    const lists = [
      ...sorts.map((sort) => [CUSTOMERS, ['sort', sort]]),
      ...[`${CUSTOMERS}/records/5/history`, '/api/action-runs', `/api/action-runs/${run.id}/results`].map((path) => [
        path,
      ]),
    ];
    const faults = [];
    for (const [path, ...query] of lists) {
      const page = (...more) => send(caller, { method: 'GET', path, query: [...query, ['per_page', 1], ...more] });
      const cursor = JSON.parse((await page()).text).meta.next_cursor;
      expect((await page(['cursor', cursor])).status).toBe(200);
      faults.push(...(await faultsOf(ROUNDS, () => page(['cursor', encode(damageCursor(dice, cursor))]))));
    }
    const path = `${CUSTOMERS}/records/5/neighbours`;
    const sort = { property: 'seen_at' };
    const { place } = await must(caller.post(path, { sort }));
    faults.push(
      ...(await faultsOf(ROUNDS, () =>
        send(caller, { method: 'POST', path, json: { sort, place: damageCursor(dice, place) } }),
      )),
    );
    expect(faults).toEqual([]);
  });

  const UPLOADS = [`${CUSTOMERS}/import?dry_run=true`, `${CUSTOMERS}/segment-from-list?dry_run=true&field=name`];

  test.each(Object.keys(VALID_FILES))('the undamaged %s file is read', async (kind) => {
    for (const path of UPLOADS) {
      const { text } = await send(caller, { method: 'POST', path, bytes: VALID_FILES[kind] });
      expect(text).toMatch(/"error_count":0|"entries":[12]/);
    }
  });

  test.each(Object.keys(BAD_FILES))('no upload fails on %s', async (kind) => {
    const dice = diceFor(`${role} ${kind}`);
    const upload = (round) =>
      send(caller, { method: 'POST', path: UPLOADS[round % 4 ? 0 : 1], bytes: BAD_FILES[kind](dice) });
    expect(await faultsOf(2 * ROUNDS, upload)).toEqual([]);
  });
});

test('whatever was stored on the way can be listed', async () => {
  const lists = routes.filter(({ method, path }) => method === 'GET' && !path.includes(':'));
  lists.push({ method: 'POST', path: '/api/resources/backroom.audit_events/export', json: {} });
  const requests = lists.map(({ method, path, json }) => ({ method, path, json }));
  expect(await faultsOf(requests.length, (at) => send(backroom.api, requests[at]))).toEqual([]);
});
