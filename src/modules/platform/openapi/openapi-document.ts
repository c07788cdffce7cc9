import { STATUS_CODES } from 'node:http';
import { z } from 'zod';
import type { EndpointSpec } from '../http/endpoint.js';
import { problemSchema } from '../http/send-problem.js';

type Schema = z.core.JSONSchema.BaseSchema;
type Components = Record<string, Schema>;

/** The version of the HTTP contract. The contract is only ever added to. */
const API_VERSION = '1';
const PARAMETER = /:(\w+)/g;

/** Converts a schema, and moves the parts that it names into `components`. */
function convert(schema: z.ZodType, name: string, components: Components): Schema {
  // The schema is wrapped in an object so that one that refers to itself gets a definition too. Unwrapped, it would
  // refer to `#`, which here means the whole OpenAPI document.
  const wrapped = z.toJSONSchema(z.object({ schema }), { io: 'input', unrepresentable: 'any' });
  // zod numbers the definitions that have no id, starting again in each conversion, so the names would collide.
  const rename = (id: string): string => id.replace(/^__schema/, name);
  const { properties, $defs = {} } = JSON.parse(JSON.stringify(wrapped), (key, value: unknown) =>
    key === '$ref' && typeof value === 'string'
      ? `#/components/schemas/${rename(value.replace('#/$defs/', ''))}`
      : value,
  ) as { properties: { schema: Schema }; $defs?: Components };
  for (const [id, definition] of Object.entries($defs)) components[rename(id)] = definition;
  return properties.schema;
}

function queryParameters(query: Schema, components: Components): object[] {
  const shape = components[query.$ref?.split('/').pop() ?? ''] ?? query;
  const { properties = {}, required = [], additionalProperties } = shape;
  const named = Object.entries(properties).map(([name, schema]) => {
    return { name, in: 'query', required: required.includes(name), schema };
  });
  if (!additionalProperties) return named;
  return [...named, { name: 'parameters', in: 'query', schema: { type: 'object', additionalProperties } }];
}

function operation(route: EndpointSpec, components: Components): object {
  const { method, path, summary, status = 200, body, query, response, access } = route;
  const words = path.replace(/^\/api\//, '').match(/[a-z\d]+/gi) ?? [];
  const operationId = [method.toLowerCase(), ...words].join('_');
  const schemaOf = (schema: z.ZodType, part: string): Schema => convert(schema, `${operationId}_${part}`, components);
  const json = (schema: z.ZodType, part: string): object => ({
    content: { 'application/json': { schema: schemaOf(schema, part) } },
  });
  return {
    operationId,
    summary,
    description: access === 'admin' ? 'For administrators only.' : undefined,
    security: access === 'public' ? [] : [{ token: [] }],
    parameters: [
      ...[...path.matchAll(PARAMETER)].map(([, name]) => {
        return { name, in: 'path', required: true, schema: { type: 'string' } };
      }),
      ...(query ? queryParameters(schemaOf(query, 'query'), components) : []),
    ],
    requestBody: route.upload ? { content: { 'application/octet-stream': {} } } : body && json(body, 'body'),
    responses: {
      [status]: { description: STATUS_CODES[status], ...(response && json(response, 'response')) },
      default: { $ref: '#/components/responses/Problem' },
    },
  };
}

/** Describes the routes in OpenAPI 3.1, from the schemas that validate their requests. */
export function openApiDocument(routes: readonly EndpointSpec[]): object {
  const schemas: Components = {};
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes) {
    (paths[route.path.replace(PARAMETER, '{$1}')] ??= {})[route.method.toLowerCase()] = operation(route, schemas);
  }
  const content = { 'application/problem+json': { schema: convert(problemSchema, 'Problem', schemas) } };
  return {
    openapi: '3.1.0',
    info: { title: 'Backroom', version: API_VERSION },
    // Relative to this document, so that it holds under any mount path or proxy.
    servers: [{ url: '..' }],
    paths,
    components: {
      schemas,
      responses: { Problem: { description: 'An RFC 9457 problem document.', content } },
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
    },
  };
}
