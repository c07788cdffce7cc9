import { readdirSync, readFileSync } from 'node:fs';
import { Controller, Get, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { BackroomModule } from '../../src/index.js';
import { ADMIN, startBackroom } from '../support/app.js';

const PAGE = { headers: { accept: 'text/html' } };
let backroom;

beforeAll(async () => {
  const sql =
    'CREATE TABLE vets (id int PRIMARY KEY); CREATE TABLE pets (id int PRIMARY KEY, vet_id int REFERENCES vets)';
  backroom = await startBackroom({ sql });
});
afterAll(() => backroom.stop());

test('the page needs no sign-in, allows nothing inline or foreign, and has a new nonce each time', async () => {
  const [first, second] = await Promise.all(['/', '/r/pets/1'].map((path) => fetch(backroom.url + path)));
  const [html, policy] = [await first.text(), first.headers.get('content-security-policy')];
  const nonce = /data-nonce="([^"]+)"/.exec(html)[1];
  expect(policy).toContain(`default-src 'none'; script-src 'self'; style-src 'self' 'nonce-${nonce}'`);
  expect(policy).not.toMatch(/unsafe|\*|https?:/);
  expect(first.headers.get('cache-control')).toBe('no-store');
  expect(second.status).toBe(200);
  expect(await second.text()).not.toContain(nonce);
});

test('the first load of any screen is under 300 kB as it is sent, and is cached for good', async () => {
  const manifest = JSON.parse(readFileSync('dist/ui/.vite/manifest.json', 'utf8'));
  const filesOf = (name) => [
    manifest[name].file,
    ...(manifest[name].css ?? []),
    ...(manifest[name].imports ?? []).flatMap(filesOf),
  ];
  // The PDF library is no screen: it comes after a record's page, and only if that has a PDF.
  const screens = Object.keys(manifest).filter((name) => manifest[name].isDynamicEntry && !name.includes('pdf-view'));
  expect(screens.length).toBeGreaterThan(3);
  for (const screen of screens) {
    let size = 0;
    for (const file of new Set([...filesOf('index.html'), ...filesOf(screen)])) {
      const { headers } = await fetch(`${backroom.url}/${file}`, {
        method: 'HEAD',
        headers: { 'accept-encoding': 'gzip' },
      });
      expect([headers.get('content-encoding'), headers.get('cache-control')]).toEqual([
        'gzip',
        'public, max-age=31536000, immutable',
      ]);
      size += Number(headers.get('content-length'));
    }
    expect(size).toBeGreaterThan(50_000);
    expect(size).toBeLessThan(300_000);
  }
});

test('every Mantine component in the scripts has its styles', () => {
  const textIn = (folder, ending) =>
    readdirSync(folder).flatMap((name) =>
      name.endsWith(ending) ? [[name, readFileSync(`${folder}/${name}`, 'utf8')]] : [],
    );
  const classesIn = (text) => text.match(/\bm_[\da-f]{6,8}\b/g) ?? [];
  const [used, styled] = ['.js', '.css'].map((ending) => new Set(classesIn(textIn('dist/ui/-/assets', ending).join())));
  const missing = textIn('node_modules/@mantine/core/styles', '.css').filter(
    ([name, text]) => !name.includes('.layer.') && classesIn(text).some((one) => used.has(one) && !styled.has(one)),
  );
  expect(used.size).toBeGreaterThan(50);
  expect(missing.map(([name]) => `ui/src/app/mantine.css lacks ${name}`)).toEqual([]);
});

test.each([
  '/api/nothing',
  '/health/nothing',
  '/forest/nothing',
  '/metrics/nothing',
  '/-/assets/gone.js',
  '/-/assets/a/b.js',
])('%s is never answered with the page', async (path) => {
  const { status, headers } = await fetch(backroom.url + path, PAGE);
  expect([status, headers.get('content-type')]).toEqual([404, 'application/problem+json']);
});

test("at a host's root, the host keeps its routes, and its 404 for anything but a page", async () => {
  @Controller()
  class Shop {
    @Get('pets')
    pets() {
      return 'the shop';
    }
  }
  @Module({
    imports: [BackroomModule.forRoot({ path: '/', databaseUrl: backroom.db.url, admin: ADMIN })],
    controllers: [Shop],
  })
  class Host {}
  const app = await NestFactory.create(Host, { logger: false });
  try {
    await app.listen(0, '127.0.0.1');
    const read = async (path, options?) => (await fetch((await app.getUrl()) + path, options)).text();
    expect(await read('/pets', PAGE)).toBe('the shop');
    expect(await read('/vets?id=1', PAGE)).toContain('<title>Backroom</title>');
    expect(await read('/r/pets')).toContain('<title>Backroom</title>');
    expect(await read('/vets')).toContain('Cannot GET /vets');
  } finally {
    await app.close();
  }
});

test('a link is turned into the query that it means, or its faulty parameter is named', async () => {
  expect((await backroom.api.get('/api/resources/pets/link?vet.id.gte=2&sort=-id')).body).toEqual({
    query: {
      filter_group: { conditional: 'and', expressions: [{ property: 'vet.id', operator: 'gte', values: ['2'] }] },
      sort: [{ property: 'id', direction: 'desc' }],
    },
  });
  expect((await backroom.api.get('/api/resources/pets/link?id=two')).body).toMatchObject({
    status: 400,
    parameter: 'id',
  });
});

test('a to-one relation names the fields that hold it', async () => {
  const relations = (await backroom.api.get('/api/resources')).body.data.flatMap((resource) => resource.relations);
  expect(Object.fromEntries(relations.map(({ name, via }) => [name, via]))).toMatchObject({
    vet: ['vet_id'],
    pets: [],
  });
});
