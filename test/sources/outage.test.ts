import { Sources } from '../../src/db/source.js';
import { createSource, startBackroom } from '../support/app.js';
import { proxyTo } from '../support/tcp-proxy.js';
import { until } from '../support/waiting.js';

const people = (name) =>
  `CREATE TABLE people (id integer PRIMARY KEY, name text); INSERT INTO people VALUES (1, '${name}')`;

let backroom, billing, proxy;
const list = (resource, api = backroom.api) => api.post(`/api/resources/${resource}/query`, {});
const isDown = () => backroom.app.get(Sources).named('billing').availability.downSince !== undefined;

beforeAll(async () => {
  billing = await createSource(people('Bo'));
  proxy = await proxyTo(billing.url);
  backroom = await startBackroom({ sql: people('Ada'), options: { sources: { billing: { url: proxy.url } } } });
});
afterEach(async () => {
  proxy.restore();
  await until(async () => (await list('billing:people')).status === 200);
});
afterAll(async () => {
  await backroom?.stop();
  await proxy?.close();
  await billing?.drop();
});

describe('a source that has stopped', () => {
  it('is named in the refusal, with no address, and the others still answer', async () => {
    proxy.refuse();
    const { status, body, text } = await list('billing:people');
    expect([status, body.code, body.source]).toEqual([503, 'source_unavailable', 'billing']);
    expect(text).not.toMatch(/127\.0\.0\.1|ECONN|test_/);
    expect((await list('people')).body.data).toHaveLength(1);
    await until(isDown);
  });
});

describe('a source that hangs', () => {
  it('fails the requests that wait for it', async () => {
    proxy.freeze();
    const answers = await Promise.all([1, 2, 3, 4, 5].map(() => list('billing:people')));
    expect(answers.map(({ body }) => body.code)).toEqual(Array(5).fill('source_unavailable'));
    expect(isDown()).toBe(true);
  });
});
