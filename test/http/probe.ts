import { once } from 'node:events';
import { Body, Controller, Param, Query } from '@nestjs/common';
import { z } from 'zod';
import { ApiModule } from '../../src/modules/api.module.js';
import { CatalogService } from '../../src/modules/core/catalog/catalog.service.js';
import { Endpoint } from '../../src/modules/platform/http/endpoint.js';
import { Context } from '../../src/modules/platform/http/request-context.js';
import { Problem } from '../../src/query/problem.js';

const ownControllers = Reflect.getMetadata('controllers', ApiModule);
afterAll(() => Reflect.defineMetadata('controllers', ownControllers, ApiModule));

/** Adds controllers to every server that this test file starts. */
export function serveAlso(...controllers) {
  Reflect.defineMetadata('controllers', controllers, ApiModule);
}

const route = (method, name, rest = {}) =>
  Endpoint({ method, path: `/api/probe/${name}`, summary: name, access: 'user', ...rest });

const tree = z.strictObject({
  name: z.string(),
  get children() {
    return z.array(tree).optional();
  },
});

/** Routes that show what the plumbing hands to a handler, and what it makes of the result. */
@Controller()
export class Probe {
  waiting: string[] = [];

  constructor(private readonly catalog: CatalogService) {}

  @route('GET', 'labels')
  labels() {
    return [...this.catalog.current.resources.values()].map(({ label }) => label).sort();
  }

  @route('POST', 'echo', { body: z.unknown() })
  echo(@Body() body) {
    return { body };
  }

  @route('POST', 'typed/:name', {
    body: z.strictObject({ amount: z.number(), currency: z.string().default('EUR') }),
    query: z.strictObject({ wait: z.stringbool().optional() }),
  })
  typed(@Body() body, @Query() query, @Param('name') name) {
    return { body, query, name };
  }

  @route('POST', 'tree', { body: tree, response: tree })
  tree(@Body() body) {
    return body;
  }

  @route('GET', 'parameters', { query: z.record(z.string(), z.unknown()) })
  parameters(@Query() query) {
    return query;
  }

  @route('GET', 'context')
  context(@Context() { caller, requestId, address }) {
    return { email: caller.email, requestId, address };
  }

  @route('GET', 'wait')
  async wait(@Context() { signal }) {
    this.waiting.push('started');
    await once(signal, 'abort');
    this.waiting.push('aborted');
    throw signal.reason;
  }

  @route('GET', 'problem')
  problem() {
    throw new Problem(409, 'clash', 'It clashes.', { pointer: '/a', hint: 'Try b.', choices: ['b'], status: 200 });
  }

  @route('GET', 'bug')
  bug() {
    throw new TypeError('an internal detail');
  }

  @route('GET', 'admin', { access: 'admin' })
  admin() {
    return { ok: true };
  }
}
