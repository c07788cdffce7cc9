import { readFileSync } from 'node:fs';
import path from 'node:path';
import { removeFolders } from '../cli/folders.js';
import { startCli, stopAllClis } from '../support/cli.js';
import { ADMIN, signIn } from '../support/client.js';
import { createDatabase } from '../support/database.js';
import { expectUi, install, packagesIn, packTarball, ROOT, run, writeFiles } from './kit.js';

/** The examples of the guide that name their file. */
const guide = readFileSync(path.join(ROOT, 'docs/engineers/nest.md'), 'utf8');
const SOURCES = Object.fromEntries([...guide.matchAll(/```ts\n\/\/ (src\/\S+)\n(.*?)```/gs)].map((it) => it.slice(1)));

const MAIN = `import { NestFactory } from '@nestjs/core';
import { AppModule } from './app.module.js';

void NestFactory.create(AppModule).then(async (app) => {
  await app.enableShutdownHooks().listen(0, '127.0.0.1');
  console.log('The app is ready at ' + (await app.getUrl()));
});`;

/** Compiles only while each of these is an error, so not if the types have decayed to `any`. */
const MISTAKES = `import { BackroomModule, defineAction, defineResource, where } from 'backroom-admin';
import { Card } from './card.entity.js';

// @ts-expect-error
defineResource(Card, { segments: [{ name: 'blocked', filter: where('statsu', 'eq', 'blocked') }] });
// @ts-expect-error
defineAction(Card, { name: 'block', run: ({ record }) => record.holdre });
// @ts-expect-error
BackroomModule.forRoot({ writable: 'yes' });`;

const TSCONFIG = {
  compilerOptions: {
    module: 'nodenext',
    target: 'ES2023',
    rootDir: 'src',
    outDir: 'dist',
    types: ['node'],
    strict: true,
    declaration: true,
    skipLibCheck: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  },
};

const NEST = ['@nestjs/common', '@nestjs/core', '@nestjs/platform-express', '@nestjs/typeorm'];

let tarball;
beforeAll(async () => {
  tarball = await packTarball();
});
afterAll(removeFolders, 120_000);

describe.each([
  { nest: '11', typeorm: '0.3', typescript: '5', type: 'commonjs' },
  { nest: '12', typeorm: '1', typescript: '6', type: 'module' },
])('a new Nest $nest app ($type) on TypeORM $typeorm that follows the guide', ({ nest, typeorm, typescript, type }) => {
  const versions = { ...Object.fromEntries(NEST.map((name) => [name, nest])), typeorm };
  let folder, db;

  beforeAll(async () => {
    db = await createDatabase(`CREATE TABLE cards (id serial PRIMARY KEY, holder text NOT NULL, status text NOT NULL);
      INSERT INTO cards (holder, status) VALUES ('Ada', 'active'), ('Bo', 'blocked'), ('Cy', 'active')`);
    folder = await install(tarball, {
      type,
      dependencies: { ...versions, pg: '8', 'reflect-metadata': '0.2', rxjs: '7' },
      devDependencies: { typescript, '@types/node': '20', '@types/express': '5' },
    });
    writeFiles(folder, { ...SOURCES, 'src/main.ts': MAIN, 'src/mistakes.ts': MISTAKES, 'tsconfig.json': TSCONFIG });
    await run(folder, process.execPath, 'node_modules/typescript/bin/tsc');
  }, 600_000);
  afterAll(async () => {
    await stopAllClis();
    await db.drop();
  });

  test.each(Object.entries(versions))('has one copy of %s, its own', (wanted, version) => {
    const copies = packagesIn(folder).filter(({ name }) => name === wanted);
    expect(copies.map((copy) => copy.version.slice(0, version.length + 1))).toEqual([`${version}.`]);
  });

  test('gets the UI, a list, a segment and an action', async () => {
    const env = { DATABASE_URL: db.url, BACKROOM_ADMIN_PASSWORD: ADMIN.password };
    const url = `${await startCli([], { script: 'dist/main.js', cwd: folder, env }).url()}/backroom`;
    await expectUi(url);
    const api = await signIn(url);
    const holders = async (query) =>
      (await api.get(`/api/resources/cards?sort=id${query}`)).body.data.map(({ values }) => values.holder);
    expect(await holders('')).toEqual(['Ada', 'Bo', 'Cy']);
    await api.post('/api/segments/blocked/refresh?wait=true');
    expect(await holders('&segment=blocked')).toEqual(['Bo']);
    const { text } = await api.post('/api/resources/cards/actions/block', { keys: ['1'] });
    expect(text).toContain('Blocked the card of Ada.');
    expect(await holders('&segment=blocked')).toEqual(['Ada', 'Bo']);
    expect((await api.get('/api/nothing')).body).toMatchObject({ status: 404, code: 'unknown_route' });
  });
});
