import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { makeFolder, removeFolders } from '../../cli/folders.js';

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

// Both files are this, so that their order does not matter.
const FILE = `
  import { jest } from '@jest/globals';
  import { client } from '${pathToFileURL(here('../client.ts'))}';
  import { shared } from './shared.js';

  test('finds nothing left behind', () => {
    expect([process.env.LEFT, Math.random.mock, client.left]).toEqual([undefined, undefined, undefined]);
    process.env.LEFT = client.left = 'behind';
    jest.spyOn(Math, 'random');
  });
  test('is file ' + ++shared.files, () => {});
  test('fails an assertion', () => expect(1).toBe(2));
  test('throws from a timer', () => new Promise((done) => setTimeout(() => { done(); throw new Error('uncaught'); })));`;

afterAll(removeFolders);

test('files in one worker share the application, but no test support, variable, spy or failure', () => {
  const rootDir = makeFolder();
  writeFileSync(path.join(rootDir, 'shared.ts'), 'export const shared: { files: number } = { files: 0 };');
  for (const name of ['a.test.ts', 'b.test.ts']) writeFileSync(path.join(rootDir, name), FILE);
  const config = { rootDir, runtime: here('runtime.cjs'), testEnvironment: here('environment.js'), transform: {} };
  const args = ['node_modules/jest/bin/jest.js', '--config', JSON.stringify(config), '--runInBand', '--json'];
  const { status, stdout } = spawnSync(process.execPath, args, { encoding: 'utf8' });

  const outcomes = JSON.parse(stdout).testResults.map(({ assertionResults }) =>
    assertionResults.map(({ title, failureMessages }) => [title, ...failureMessages]),
  );
  expect(status).toBe(1);
  expect(outcomes).toEqual(
    [1, 2].map((number) => [
      ['finds nothing left behind'],
      [`is file ${number}`],
      ['fails an assertion', expect.stringMatching(/[ab]\.test\.ts:12:/)],
      ['throws from a timer', expect.stringContaining('Error: uncaught')],
    ]),
  );
});
