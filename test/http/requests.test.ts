import { once } from 'node:events';
import { request } from 'node:http';
import { gzipSync } from 'node:zlib';
import { recordLog } from '../nest/recorded-log.js';
import { client, startBackroom } from '../support/app.js';
import { outage, until } from '../support/waiting.js';
import { Probe, serveAlso } from './probe.js';

const log = recordLog();
let backroom, api;

beforeAll(async () => {
  serveAlso(Probe);
  backroom = await startBackroom({ options: { jobs: false } });
  api = backroom.api;
});
afterAll(() => backroom.stop());

const echo = (body, headers?) => api.post('/api/probe/echo', body, headers);

/** Starts a request whose body the test writes itself. */
function open(headers) {
  const outgoing = request(`${backroom.url}/api/probe/echo`, {
    method: 'POST',
    agent: false,
    headers: { authorization: `Bearer ${api.token}`, 'content-type': 'application/json', ...headers },
  });
  const answer = once(outgoing, 'response').then(async ([response]) => JSON.parse((await once(response, 'data'))[0]));
  return { outgoing, answer };
}

describe('a JSON body', () => {
  test('keeps every digit, in and out', async () => {
    const json = '{"key":9007199254740993,"amount":9999999999999999.9999,"small":1.5,"text":"9007199254740993"}';
    expect((await echo(json)).text).toBe(`{"body":${json}}`);
  });

  test('counts as an empty object when there is none', async () => {
    expect((await echo(undefined)).body).toEqual({ body: {} });
    expect((await echo('')).body).toEqual({ body: {} });
  });

  test.each([
    ['arrays', '['.repeat(100_000) + ']'.repeat(100_000)],
    ['objects', '{"a":'.repeat(100_000) + '1' + '}'.repeat(100_000)],
    ['brackets never closed', '['.repeat(100_000)],
  ])('nested 100,000 deep in %s is refused, and the server stays up', async (_, json) => {
    expect((await echo(json)).body).toMatchObject({ status: 400, code: 'limit_exceeded', limit: 'depth' });
    expect((await echo({})).status).toBe(200);
  });

  test('may hold the deepest filter that the limits allow, and any brackets in its strings', async () => {
    let group: object = { conditional: 'and', expressions: [{ values: ['"[{\\'.repeat(500)] }] };
    for (let level = 0; level < 16 + 5; level++) group = { conditional: 'and', expressions: [{ values: [group] }] };
    expect((await echo({ filter_group: group })).body).toEqual({ body: { filter_group: group } });
  });

  test('of 50 MB is refused, the client hears why, and the server stays up', async () => {
    const { status, body } = await echo(Buffer.alloc(50 * 1024 * 1024, ' '));
    expect([status, body.code, body.limit]).toEqual([413, 'limit_exceeded', 'bodyBytes']);
    expect((await echo({})).status).toBe(200);
  });

  test('declared too long is refused before a byte of it is sent', async () => {
    const { outgoing, answer } = open({ 'content-length': 50 * 1024 * 1024 });
    outgoing.flushHeaders();
    expect((await answer).status).toBe(413);
    outgoing.destroy();
  });

  test('of unknown length is refused as soon as it passes the limit', async () => {
    const { outgoing, answer } = open({});
    outgoing.write(Buffer.alloc(1024 * 1024 + 1, ' '));
    expect((await answer).status).toBe(413);
    outgoing.destroy();
  });

  test('of exactly the limit is read', async () => {
    expect((await echo('[1]'.padEnd(1024 * 1024))).body).toEqual({ body: [1] });
  });

  test.each([
    ['broken syntax', '{"password": hunter2}', 'invalid_json'],
    ['bytes that are not UTF-8', Buffer.from([0x22, 0xc3, 0x28, 0x22]), 'invalid_json'],
    ['a raw NUL', '"a\0"', 'invalid_json'],
    ['an escaped NUL', '["a\\u0000"]', 'invalid_text'],
    ['a NUL in a key', '{"\\u0000":1}', 'invalid_text'],
    ['a NUL after an escaped backslash', '"\\\\\\u0000"', 'invalid_text'],
    ['a lone high surrogate', '"\\uD83Dx"', 'invalid_text'],
    ['a lone low surrogate', '"\\ude00"', 'invalid_text'],
    ['a pair in the wrong order', '"\\ude00\\ud83d"', 'invalid_text'],
  ])('with %s is refused, without being quoted', async (_, json, code) => {
    const { body, text } = await echo(json);
    expect(body).toMatchObject({ status: 400, code });
    expect(text).not.toContain('hunter2');
  });

  test('may hold a surrogate pair, and text that only looks like an escape', async () => {
    expect((await echo('["\\ud83d\\ude00","\\\\u0000","é"]')).body.body).toEqual(['😀', '\\u0000', 'é']);
  });

  test.each([
    ['a form', '{}', { 'content-type': 'application/x-www-form-urlencoded' }],
    ['Latin-1', '{}', { 'content-type': 'application/json; charset=iso-8859-1' }],
    ['gzip', gzipSync('{}'), { 'content-encoding': 'gzip' }],
  ])('sent as %s gets a 415 with a hint', async (_, json, headers) => {
    const { body } = await echo(json, headers);
    expect(body).toMatchObject({ status: 415, hint: expect.stringContaining('application/json') });
  });
});

describe('a handler', () => {
  test('gets validated values', async () => {
    expect((await api.post('/api/probe/typed/a%2Fb?wait=true', { amount: 5 })).body).toEqual({
      body: { amount: 5, currency: 'EUR' },
      query: { wait: true },
      name: 'a/b',
    });
  });

  test('is not reached by a misspelt key or parameter', async () => {
    const misspelt = await api.post('/api/probe/typed/a', { amont: 5 });
    expect(misspelt.body).toMatchObject({ status: 400, pointer: '/amont', hint: 'Did you mean `amount`?' });
    const parameter = await api.post('/api/probe/typed/a?wiat=true', { amount: 5 });
    expect(parameter.body).toMatchObject({ status: 400, hint: 'Did you mean `wait`?' });
  });

  test('gets every parameter, however many', async () => {
    const { body } = await api.get(`/api/probe/parameters?${'a=1&'.repeat(1500)}b[c]=x+y`);
    expect([body.a.length, body['b[c]']]).toEqual([1500, 'x y']);
  });

  test('knows the caller, the address, and the request id that the answer carries', async () => {
    const { body, headers } = await api.get('/api/probe/context');
    expect(body).toEqual({ email: 'admin@example.com', address: '127.0.0.1', requestId: headers.get('x-request-id') });
    expect((await api.get('/api/probe/context')).body.requestId).not.toBe(body.requestId);
  });

  test('sees its signal abort when the client leaves, which is not logged', async () => {
    const { waiting } = backroom.app.get(Probe);
    const logged = log.lines.length;
    const leave = new AbortController();
    const headers = { authorization: `Bearer ${api.token}` };
    const pending = fetch(`${backroom.url}/api/probe/wait`, { headers, signal: leave.signal }).catch(() => {});
    await until(() => waiting.length > 0);
    expect(waiting).toEqual(['started']);
    leave.abort();
    await pending;
    await until(() => waiting.includes('aborted'));
    expect(log.lines.slice(logged)).toEqual([]);
  });
});

describe('an answer', () => {
  test.each(['/api/auth/me', '/nowhere'])('from %s is neither cached nor sniffed', async (path) => {
    const headers = Object.fromEntries((await api.get(path)).headers);
    expect(headers).toMatchObject({ 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' });
    expect([headers.etag, headers['x-powered-by']]).toEqual([undefined, undefined]);
  });

  test('to a problem is an RFC 9457 document', async () => {
    const { status, body, headers } = await api.get('/api/probe/problem');
    expect([status, headers.get('content-type')]).toEqual([409, 'application/problem+json']);
    expect(body).toEqual({
      type: 'about:blank',
      title: 'Conflict',
      status: 409,
      code: 'clash',
      detail: 'It clashes.',
      pointer: '/a',
      hint: 'Try b.',
      choices: ['b'],
      request_id: headers.get('x-request-id'),
    });
  });

  test.each([
    ['/api/nothing', 404, 'unknown_route'],
    ['/api/probe/typed/%E0%A4%A', 400, 'invalid_url'],
    ['/api/probe/typed/a%00', 400, 'invalid_url'],
    ['/api/probe/typed/a?name=50%', 400, 'invalid_url'],
    ['/api/probe/typed/a?name=%ED%A0%BD', 400, 'invalid_url'],
  ])('to %s is a %i problem', async (path, status, code) => {
    expect((await api.post(path, {})).body).toMatchObject({ status, code });
  });

  test('to a bug hides the cause, which is logged under the request id', async () => {
    const { body, text } = await api.get('/api/probe/bug');
    expect(body).toMatchObject({ status: 500, code: 'internal_error' });
    expect(text).not.toContain('internal detail');
    expect(log.lines).toContain(`error Request ${body.request_id} failed: an internal detail`);
  });

  test('is a 503 while the database is away, and normal once it is back', async () => {
    const anyone = client(backroom.url);
    await outage(backroom.db, async () => {
      expect((await api.get('/api/auth/me')).body).toMatchObject({ status: 503, code: 'database_unavailable' });
      expect((await anyone.post('/api/auth/tokens', { email: 'a@b', password: 'c' })).status).toBe(503);
      expect((await anyone.get('/health/ready')).status).toBe(503);
      expect((await anyone.get('/health/live')).status).toBe(200);
      for (let call = 0; call < 30; call++) await api.get('/api/auth/me');
    });
    const complaints = log.lines.filter((line) => line.includes('could not reach the database'));
    expect(complaints.length).toBeGreaterThan(0);
    expect(complaints.length).toBeLessThan(5);
    expect((await api.get('/api/auth/me')).status).toBe(200);
    expect((await anyone.get('/health/ready')).body).toEqual({ status: 'ok' });
  });
});
