import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, renameSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { fingerprint, isInstalled } from '../../scripts/project.js';
import { makeFolder, removeFolders } from './folders.js';

const cwd = fileURLToPath(new URL('../..', import.meta.url));
const manifest = JSON.parse(readFileSync(path.join(cwd, 'package.json'), 'utf8'));
const node = (...args) => spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });

afterAll(removeFolders);

function write(root, name, text) {
  mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
  writeFileSync(path.join(root, name), text);
}

test('the bin runs by itself', () => {
  const { stdout } = spawnSync(path.join(cwd, manifest.bin.backroom), ['--version'], { encoding: 'utf8' });
  expect(stdout).toBe(`${manifest.version}\n`);
});

test('the package is imported by its name, and has its types', () => {
  const script = `import { BackroomModule } from 'backroom-admin'; console.log(typeof BackroomModule.forRoot)`;
  expect(node('--input-type=module', '-e', script).stdout).toBe('function\n');
  expect(statSync(path.join(cwd, manifest.exports['.'].types)).size).toBeGreaterThan(0);
});

test('an old Node is told which version is needed', () => {
  const pretend = `data:text/javascript,Object.defineProperty(process.versions, 'node', { value: '20.18.3' })`;
  expect(node('--import', pretend, 'scripts/run.js', 'start', '--help')).toMatchObject({
    status: 1,
    stderr: 'error: Backroom needs Node 20.19 or later, and this is 20.18.3.\n',
  });
});

test.each([
  ['nothing installed', undefined, false],
  ['a production install', { pg: { version: '2' } }, false],
  ['an older version', { pg: { version: '1' }, tsc: { version: '6' } }, false],
  ["all but another platform's package", { pg: { version: '2' }, tsc: { version: '6' } }, true],
])('with %s, an install is made only if needed', (_, installed, complete) => {
  const root = makeFolder();
  const packages = { '': {}, pg: { version: '2' }, tsc: { version: '6', dev: true }, mac: { optional: true } };
  write(root, 'package-lock.json', JSON.stringify({ packages }));
  if (installed) write(root, 'node_modules/.package-lock.json', JSON.stringify({ packages: installed }));
  expect(isInstalled(root)).toBe(complete);
});

test('an edit or a rename calls for a build; a new date or a new test does not', () => {
  const root = makeFolder();
  write(root, 'src/a/b.ts', '1');
  const first = fingerprint(root);
  utimesSync(path.join(root, 'src/a/b.ts'), 0, 0);
  write(root, 'test/b.test.ts', '');
  expect(fingerprint(root)).toBe(first);
  write(root, 'src/a/b.ts', '2');
  const edited = fingerprint(root);
  renameSync(path.join(root, 'src/a/b.ts'), path.join(root, 'src/a/c.ts'));
  expect(new Set([first, edited, fingerprint(root)]).size).toBe(3);
});

test.each([
  ['test', 0],
  ['test.skip', 1],
])('under the reporter of CI, a suite with %s ends with %i', (verb, status) => {
  const rootDir = makeFolder();
  write(rootDir, 'a.test.js', `test('one', () => {}); ${verb}('two', () => {});`);
  const reporters = [path.join(cwd, 'scripts/no-skips-reporter.js')];
  const config = JSON.stringify({ rootDir, reporters, transform: {} });
  expect(node('node_modules/jest/bin/jest.js', '--config', config).status).toBe(status);
});
