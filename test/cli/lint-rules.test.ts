import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const cases = [
  ['src/query/x.ts', `import '../catalog/model.js';`, 1],
  ['src/query/x.ts', `export type R = import('../catalog/model.js').Resource;`, 1],
  ['src/catalog/deep/er/x.ts', `export * from '../../../stores/store.js';`, 1],
  ['src/catalog/deep/x.ts', `import '../stores/own-folder.js'; import '../../query/ast.js';`, 0],
  ['src/stores/x.ts', `await import('../segments/x.js');`, 1],
  ['src/segments/x.ts', `export { x } from '../modules/x.js';`, 1],
  ['src/modules/x.ts', `import '../segments/x.js'; import 'pg';`, 0],
  ['src/modules/x.ts', `import '../index.js';`, 1],
  ['src/demo/cards/x.ts', `import '../../index.js'; import '../seed/x.js';`, 0],
  ['src/demo/cards/x.ts', `import '../../query/ast.js';`, 1],
  ['src/elsewhere/x.ts', `export {};`, 1],
  ['test/x.test.ts', `test.only('x', () => {});`, 1],
  ['test/x.test.ts', `describe.skip.each([])('x', () => {});`, 1],
  ['test/x.test.ts', `xit('x', () => {});`, 1],
  ['test/x.test.ts', `test('x', () => {});`, 0],
] as const;

// The project's own configuration, less the rules that need types, since these files do not exist.
const script = `
  import { ESLint } from 'eslint';
  import tseslint from 'typescript-eslint';
  const eslint = new ESLint({ overrideConfig: tseslint.configs.disableTypeChecked });
  const lint = async ([filePath, code]) => (await eslint.lintText(code, { filePath }))[0].messages.map((m) => m.ruleId);
  console.log(JSON.stringify(await Promise.all(${JSON.stringify(cases)}.map(lint))));`;

let broken;

beforeAll(() => {
  const cwd = fileURLToPath(new URL('../..', import.meta.url));
  broken = JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd, encoding: 'utf8' }));
});

test.each(cases.map((entry, index) => [...entry, index]))('in %s, %s breaks %i rules', (file, _, count, index) => {
  const rule = file.startsWith('src') ? 'backroom/layers' : expect.stringMatching(/^no-restricted-/);
  expect(broken[index]).toEqual(Array(count).fill(rule));
});
