import { readFileSync } from 'node:fs';
import path from 'node:path';
import { jest } from '@jest/globals';
import { Command } from 'commander';
import { startBackroom } from '../support/app.js';
import { createProgram, ENTRY_POINTS, ROOT } from './program.js';
import { commandBreaks, describeCommand, describeVariables } from './promises/command.js';
import { describeExports, exportBreaks } from './promises/exports.js';
import { openApiBreaks } from './promises/openapi.js';
import { writeJson } from './write-json.js';

function recorded(name, current) {
  const file = path.join(ROOT, `test/compatibility/promises/${name}.json`);
  if (process.env.RECORD_PROMISES) writeJson(file, current);
  return JSON.parse(readFileSync(file, 'utf8'));
}

const copy = (value) => JSON.parse(JSON.stringify(value));

/** Each case changes a copy of today's description, and gives the first break that this must cause, if any. */
function holds(name, describeToday, breaks, cases) {
  describe(name, () => {
    let today;
    beforeAll(async () => (today = copy(await describeToday())), 180_000);

    test('nothing that was promised is broken', () => expect(breaks(recorded(name, today), today)).toEqual([]));

    test.each(cases)('%s', (_, change, expected) => {
      const changed = copy(today);
      change(changed);
      expect(breaks(today, changed)).toEqual(expected ? expect.arrayContaining([expect.stringMatching(expected)]) : []);
    });
  });
}

async function openApi() {
  const backroom = await startBackroom({ options: { jobs: false } });
  return (await backroom.api.get('/api/openapi.json').finally(backroom.stop)).body;
}

const newView = ({ paths }) => paths['/api/views'].post.requestBody.content['application/json'].schema;
const view = ({ components }) => components.schemas.View;

holds('openapi', openApi, openApiBreaks, [
  ['a route may not go', ({ paths }) => delete paths['/api/views'].get, /^GET \/api\/views: is removed/],
  ['a parameter may not go', ({ paths }) => (paths['/api/views'].get.parameters = []), /\?resource: is removed/],
  ['a status may not change', ({ paths }) => (paths['/api/views'].post.responses = {}), /201: is removed/],
  ['a route may not close', ({ paths }) => paths['/health/live'].get.security.push({ token: [] }), /needs a sign-in/],
  ['an answer may not lose a property', (api) => delete view(api).properties.name, /answer.*\.name: is removed/],
  ['an answer may not leave one out', (api) => (view(api).required = []), /\.name: may now be missing/],
  [
    'an answer may not gain a type',
    (api) => (view(api).properties.id = { type: ['string', 'null'] }),
    /may now be null/,
  ],
  ['a request may not lose a value', (api) => api.components.schemas.Operator.enum.shift(), /no longer takes "eq"/],
  ['a request may not demand more', (api) => newView(api).required.push('shared_with'), /shared_with: is now required/],
  ['a request may not be narrowed', (api) => (newView(api).properties.name.maxLength = 3), /narrowed by maxLength/],
  ['a route may come', ({ paths }) => (paths['/api/new'] = paths['/api/views']), null],
  ['a value may come', (api) => api.components.schemas.Operator.enum.push('near'), null],
  ['an answer may gain a property', (api) => (view(api).properties.size = { type: 'integer' }), null],
  ['a request may ask for less', (api) => Object.assign(newView(api), { required: [] }), null],
]);

async function command() {
  const parse = jest.spyOn(Command.prototype, 'parseAsync').mockResolvedValue(undefined);
  await import('../../src/cli/main.js');
  return { backroom: describeCommand(parse.mock.contexts[0]), variables: describeVariables() };
}

const serve = ({ backroom }) => backroom.properties.serve;

holds('command', command, commandBreaks, [
  [
    'a command may not go',
    ({ backroom }) => delete backroom.properties.audit.properties.verify,
    /audit.verify: is removed/,
  ],
  ['a flag may not go', (cli) => delete serve(cli).properties['--port'], /serve.--port: is removed/],
  ['a flag may not become required', (cli) => serve(cli).required.push('--config'), /--config: is now required/],
  ['a switch may not need a value', (cli) => (serve(cli).properties['--writable'].type = 'string'), /takes boolean/],
  ['a default may not change', (cli) => (serve(cli).properties['--port'].default = 80), /has another default/],
  ['a variable may not go', ({ variables }) => delete variables.properties.BACKROOM_SECRET, /_SECRET: is removed/],
  ['a flag may come', (cli) => (serve(cli).properties['--new'] = { type: 'string' }), null],
]);

const options = ({ exported, types }) => types[exported.types['backroom-admin BackroomOptions'].$ref.split('/')[2]];

holds('exports', () => describeExports(createProgram(Object.values(ENTRY_POINTS)), ENTRY_POINTS), exportBreaks, [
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
  let program;
  beforeAll(() => {
    const texts = [SOURCE, ...CHANGES.map(([from, to]) => SOURCE.replaceAll(from, to))];
    program = createProgram([], Object.fromEntries(texts.map((text, at) => [fileOf(at), text])), {
      types: [],
      lib: ['es5'],
    });
  });

  test.each(CHANGES.map((change, at) => [change[0], change[1], change[2] ?? 'nothing', at + 1]))(
    'from `%s` to `%s` reports %s',
    (_from, _to, expected, at) => {
      const [before, after] = [0, at].map((each) => copy(describeExports(program, { entry: fileOf(each) })));
      expect(exportBreaks(before, after)).toEqual(expected === 'nothing' ? [] : expect.arrayContaining([expected]));
    },
  );
});
