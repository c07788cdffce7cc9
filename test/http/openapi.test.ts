import { Validator } from '@seriousme/openapi-schema-validator';
import { Routes } from '../../src/modules/platform/http/routes.js';
import { startBackroom } from '../support/app.js';
import { Probe, serveAlso } from './probe.js';

let backroom, document;

beforeAll(async () => {
  serveAlso(Probe);
  backroom = await startBackroom({ options: { jobs: false } });
  document = (await backroom.api.get('/api/openapi.json')).body;
});
afterAll(() => backroom.stop());

const follow = ({ $ref }) =>
  $ref
    .split('/')
    .slice(1)
    .reduce((node, key) => node[key], document);

test('the document is valid OpenAPI 3.1, and its references resolve', async () => {
  const validator = new Validator();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  expect(validator.version).toBe('3.1');
  for (const [, $ref] of JSON.stringify(document).matchAll(/"\$ref":"([^"]*)"/g)) expect(follow({ $ref })).toBeTruthy();
});

test('every route is in it, under an id of its own', () => {
  const ids = Object.values(document.paths).flatMap((path) => Object.values(path).map((each) => each.operationId));
  expect(new Set(ids).size).toBe(backroom.app.get(Routes).all.length);
});

test('an operation shows the schemas that validate it', () => {
  const { parameters, requestBody, security } = document.paths['/api/probe/typed/{name}'].post;
  expect(parameters).toMatchObject([
    { name: 'name', in: 'path', required: true },
    { name: 'wait', in: 'query', required: false },
  ]);
  expect(requestBody.content['application/json'].schema).toEqual({
    type: 'object',
    properties: { amount: { type: 'number' }, currency: { type: 'string', default: 'EUR' } },
    required: ['amount'],
    additionalProperties: false,
  });
  expect(security).toEqual([{ token: [] }]);
  expect(document.paths['/api/auth/tokens'].post.security).toEqual([]);
});

test('a recursive schema refers to itself', () => {
  const tree = follow(document.paths['/api/probe/tree'].post.requestBody.content['application/json'].schema);
  expect(follow(tree.properties.children.items)).toBe(tree);
});
