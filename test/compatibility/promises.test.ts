import { jest } from '@jest/globals';
import { Command } from 'commander';
import { startBackroom } from '../support/app.js';
import { commandBreaks, describeCommand, describeVariables } from './promises/command.js';
import { holds } from './promises/holds.js';
import { openApiBreaks } from './promises/openapi.js';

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
