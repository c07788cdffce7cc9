import { readFileSync } from 'node:fs';
import path from 'node:path';
import { makeFolder, removeFolders } from '../cli/folders.js';
import { startCli, stopAllClis } from '../support/cli.js';
import { ADMIN, signIn } from '../support/client.js';
import { createDatabase } from '../support/database.js';
import { expectUi, install, makeGitUrl, packagesIn, packTarball, ROOT, run } from './kit.js';

const env = { BACKROOM_ADMIN_EMAIL: ADMIN.email, BACKROOM_ADMIN_PASSWORD: ADMIN.password };
const manifest = JSON.parse(readFileSync(path.join(ROOT, 'package.json'), 'utf8'));

// From git, npm first installs the compilers and builds, which takes minutes.
const [source, prepare] = process.env.INSTALL_FROM === 'git' ? ['a git URL', makeGitUrl] : ['a tarball', packTarball];

describe(`installed from ${source} into an empty folder`, () => {
  let folder, script, db;

  beforeAll(async () => {
    db = await createDatabase(`CREATE TABLE fruit (name text PRIMARY KEY); INSERT INTO fruit VALUES ('fig')`);
    folder = await install(await prepare());
    script = path.join(folder, 'node_modules/.bin/backroom');
  }, 1_200_000);
  afterEach(stopAllClis);
  afterAll(async () => {
    await removeFolders();
    await db.drop();
  }, 120_000);

  test('the command runs by its name', async () => {
    expect(await run(folder, 'npx', '--no', '--', 'backroom', '--version')).toContain(manifest.version);
  });

  test('nothing for tests, benchmarks, Forest or OpenSearch comes with it', () => {
    const names = packagesIn(folder).map(({ name }) => name);
    expect(names).toContain('typeorm');
    // Libraries that we run on bring type declarations and these tools of their own.
    const brought = /^(@types\/|typescript$)/;
    expect(names.filter((name) => name in manifest.devDependencies && !brought.test(name))).toEqual([]);
    expect(names.filter((name) => /forest|opensearch/.test(name))).toEqual([]);
  });

  test('backroom demo serves the bank and the UI', async () => {
    const args = ['demo', '--port', '0', '--scale', '0.01', '--data-dir', makeFolder()];
    const url = await startCli(args, { script, cwd: folder, env }).url();
    await expectUi(url);
    const { body } = await (await signIn(url)).get('/api/resources/transactions?segment=needs-review&per_page=3');
    expect(body.data).toHaveLength(3);
  }, 180_000);

  test('backroom serve serves a database and the UI', async () => {
    const url = await startCli(['serve', '--port', '0', '--database-url', db.url], { script, cwd: folder, env }).url();
    await expectUi(url);
    const { body } = await (await signIn(url)).get('/api/resources/fruit');
    expect(body.data).toMatchObject([{ values: { name: 'fig' } }]);
  });
});
