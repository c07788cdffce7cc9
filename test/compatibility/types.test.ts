// All that needs the compiler is here, to share one program: reading the packages' declarations is most of its work.
import path from 'node:path';
import { BLOCK, PAGES, ROOT } from './pages.js';
import { createProgram, ENTRY_POINTS, ts } from './program.js';
import { describeExports, exportBreaks } from './promises/exports.js';
import { copy, holds } from './promises/holds.js';

/** An example that begins with its file's name can be imported by the others on its page. */
const FILE_NAME = /^\/\/ (?:\S+\/)?([\w.-]+\.m?[jt]s)\n/;
const EXTENSIONS = { ts: 'ts', typescript: 'ts', js: 'js', javascript: 'js', mjs: 'js' };

/** Each example is a module, padded so that an error has the line that it has on the page. */
function examplesOf([page, text]) {
  return [...text.matchAll(BLOCK)]
    .filter(([, language]) => language in EXTENSIONS)
    .map(({ 1: language, 2: code, index }) => {
      const line = text.slice(0, index).split('\n').length;
      const name = FILE_NAME.exec(code)?.[1] ?? `${line}.${EXTENSIONS[language]}`;
      return [path.join(ROOT, page, name), '\n'.repeat(line) + code];
    });
}

const WRONG =
  "```ts\nimport { createServer } from 'backroom-admin';\nawait createServer({ writeable: true });\n```\n```ts\ndefineResource(Invoice, { labelField: 'numbr' });\n```";
const examples = Object.fromEntries(Object.entries({ ...PAGES, 'wrong.md': WRONG }).flatMap(examplesOf));
const LEFT_OUT = path.join(ROOT, 'test/compatibility/docs/left-out.d.ts');
const DEFINITIONS = path.join(ROOT, 'test/catalog/fixtures/typed-definitions.ts');

const DATABASES = path.join(ROOT, 'test/compatibility/typed-databases.ts');

const program = createProgram([...Object.values(ENTRY_POINTS), LEFT_OUT, DEFINITIONS, DATABASES], examples, {
  allowJs: true,
  checkJs: true,
  moduleDetection: 'force',
});

test('every example compiles against the public entry points', () => {
  const errors = Object.keys(examples)
    .map((name) => program.getSourceFile(name))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .map(({ file, start, messageText }) => {
      const page = path.relative(ROOT, path.dirname(file.fileName));
      return `${page}:${file.getLineAndCharacterOfPosition(start).line + 1} ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
    });
  expect(errors).toEqual([
    expect.stringMatching(/^wrong\.md:3 .*'writeable'/),
    expect.stringMatching(/^wrong\.md:6 .*numbr/),
  ]);
}, 180_000);

test.each([
  ['a misspelt name in a definition fails to compile, and right names compile', DEFINITIONS],
  ['the home and a source cannot stand in for each other', DATABASES],
])('%s', (_, name) => {
  const file = program.getSourceFile(name);
  const lines = file.text.split('\n');
  const failing = program
    .getSemanticDiagnostics(file)
    .map(({ start }) => lines[file.getLineAndCharacterOfPosition(start).line]);

  expect([...new Set(failing)]).toEqual(lines.filter((line) => line.endsWith('// error')));
});

const options = ({ exported, types }) => types[exported.types['backroom-admin BackroomOptions'].$ref.split('/')[2]];

holds('exports', () => describeExports(program, ENTRY_POINTS), exportBreaks, [
  [
    'an export may not go',
    ({ exported }) => delete exported.values['backroom-admin/forest mountForest'],
    /mountForest: is removed/,
  ],
  ['an option may not go', (api) => delete options(api).properties.poolSize, /createServer.*poolSize: is removed/],
]);

describe('a change to the source', () => {
  const SOURCE = `interface Inner { size: number }
    export interface Options { mode?: 'a' | 'b'; each?: (row: { id: string }) => string | null }
    export function run(options: Options): Promise<Inner> { throw options }`;
  const CHANGES = [
    ['export interface', 'interface', 'entry Options: is removed'],
    [" | 'b'", '', 'entry run(takes).0.mode: no longer takes "b"'],
    ['mode?', 'mode', 'entry run(takes).0.mode: is now required'],
    ['Options)', 'Options, more: number)', 'entry run(takes).1: is now required'],
    ['size: number', 'size: string', 'entry run(gives)[].size: may now be string'],
    ['{ id: string }', '{ key: string }', 'entry run(takes).0.each(takes).0.id: is removed'],
    [' | null', '', 'entry run(takes).0.each(gives): no longer takes null'],
    ['Inner', 'Renamed'],
    ["'b'", "'b' | 'c'; extra?: number"],
    ['Options)', 'Options, more?: number)'],
    ['size: number', 'size: number; more: string'],
    ['id: string', 'id: string; more: string'],
  ];
  const fileOf = (at) => path.join(ROOT, `change-${at}.ts`);
  let changed;
  beforeAll(() => {
    const texts = [SOURCE, ...CHANGES.map(([from, to]) => SOURCE.replaceAll(from, to))];
    changed = createProgram([], Object.fromEntries(texts.map((text, at) => [fileOf(at), text])), {
      types: [],
      lib: ['es5'],
    });
  });

  test.each(CHANGES.map((change, at) => [change[0], change[1], change[2] ?? 'nothing', at + 1]))(
    'from `%s` to `%s` reports %s',
    (_from, _to, expected, at) => {
      const [before, after] = [0, at].map((each) => copy(describeExports(changed, { entry: fileOf(each) })));
      expect(exportBreaks(before, after)).toEqual(expected === 'nothing' ? [] : expect.arrayContaining([expected]));
    },
  );
});
