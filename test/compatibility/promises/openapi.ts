import { schemaComparer } from './breaks.js';

/** By method and path. What a path calls its parameters is no promise. */
function operationsOf({ paths }) {
  const named = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => [
      `${method.toUpperCase()} ${path.replace(/{\w+}/g, '{}')}`,
      operation,
    ]),
  );
  return Object.fromEntries(named);
}

const objectOf = (entries, required = []) => ({ type: 'object', properties: Object.fromEntries(entries), required });
const byMediaType = (message) =>
  objectOf(Object.entries(message?.content ?? {}).map(([type, { schema }]) => [type, schema ?? {}]));

function requestOf({ parameters = [], requestBody }) {
  const named = parameters.filter((parameter) => parameter.in !== 'path');
  return objectOf(
    [
      ...named.map(({ name, schema }) => [`?${name}`, schema]),
      ...(requestBody ? [['body', byMediaType(requestBody)]] : []),
    ],
    [
      ...named.filter(({ required }) => required).map(({ name }) => `?${name}`),
      ...(requestBody?.required ? ['body'] : []),
    ],
  );
}

function answersOf({ responses }, { components }) {
  const resolve = (response) => (response.$ref ? components.responses[response.$ref.split('/').at(-1)] : response);
  return objectOf(Object.entries(responses).map(([status, response]) => [status, byMediaType(resolve(response))]));
}

export function openApiBreaks(recorded, current) {
  const compare = schemaComparer(recorded, current);
  const operations = operationsOf(current);
  return Object.entries<any>(operationsOf(recorded)).flatMap(([name, old]) => {
    const now = operations[name];
    if (!now) return `${name}: is removed`;
    return [
      ...(old.operationId === now.operationId ? [] : [`${name}: has another operationId`]),
      ...(!old.security.length && now.security.length ? [`${name}: now needs a sign-in`] : []),
      ...compare(`${name} request`, requestOf(old), requestOf(now), 'in'),
      ...compare(`${name} answer`, answersOf(old, recorded), answersOf(now, current), 'out'),
    ];
  });
}
