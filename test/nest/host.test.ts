import { Body, Controller, ForbiddenException, Get, Injectable, Logger, Module, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { TypeOrmModule } from '@nestjs/typeorm';
import { map } from 'rxjs';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { BackroomModule, defineResource } from '../../src/index.js';
import { Probe, serveAlso } from '../http/probe.js';
import { ADMIN, client, signIn } from '../support/app.js';
import { createDatabase } from '../support/database.js';
import { until } from '../support/waiting.js';
import { recordLog } from './recorded-log.js';

@Entity('customers')
class Customer {
  @PrimaryGeneratedColumn() id: number;
  @Column('text') name: string;
}

@Entity('orders')
class Order {
  @PrimaryGeneratedColumn() id: number;
}

@Injectable()
class Wording {
  orders = 'Purchases';
  path = 'staff/tools/';
}

@Module({ providers: [Wording], exports: [Wording] })
class WordingModule {}

@Module({ imports: [BackroomModule.forFeature([defineResource(Customer, { label: 'Clients' })])] })
class CustomersModule {}

@Module({
  imports: [
    BackroomModule.forFeatureAsync({
      imports: [WordingModule],
      inject: [Wording],
      useFactory: (wording) => [defineResource(Order, { label: wording.orders })],
    }),
  ],
})
class OrdersModule {}

@Controller()
class HostController {
  @Get('api/hello')
  hello() {
    return { hello: 'world' };
  }

  @Post('api/hello')
  echo(@Body() body) {
    return body;
  }
}

const log = recordLog();
let db;

beforeAll(async () => {
  serveAlso(Probe);
  db = await createDatabase(`
    CREATE TABLE customers (id serial PRIMARY KEY, name text NOT NULL);
    CREATE TABLE orders (id serial PRIMARY KEY);
    CREATE TABLE no_entity (id serial PRIMARY KEY)`);
});
afterAll(() => db.drop());

function hostOf(backroom, orm = {}) {
  const typeorm = TypeOrmModule.forRoot({ type: 'postgres', url: db.url, entities: [Customer, Order], ...orm });
  @Module({ imports: [typeorm, backroom, CustomersModule, OrdersModule], controllers: [HostController] })
  class Host {}
  return Host;
}

async function listen(app) {
  await app.listen(0, '127.0.0.1');
  return app.getUrl();
}

const labels = async (api) => (await api.get('/api/probe/labels')).body;
const EXACT = '{"key":9007199254740993}';

describe('a host with a prefix and a global guard, pipe, interceptor and filter', () => {
  const seen = [];
  let app, host, api;

  beforeAll(async () => {
    app = await NestFactory.create(hostOf(BackroomModule.forRoot({ admin: ADMIN })), { abortOnError: false });
    app.set('trust proxy', 'loopback');
    app.use((request, _, next) => {
      seen.push(request.originalUrl);
      next();
    });
    app.setGlobalPrefix('v1');
    app.useGlobalGuards({
      canActivate(context) {
        if (context.switchToHttp().getRequest().headers['x-key']) return true;
        throw new ForbiddenException();
      },
    });
    app.useGlobalPipes({ transform: (value) => ({ piped: value }) });
    app.useGlobalInterceptors({ intercept: (_, next) => next.handle().pipe(map((wrapped) => ({ wrapped }))) });
    app.useGlobalFilters({
      catch: (error, context) => context.switchToHttp().getResponse().status(418).json({ host: error.name }),
    });
    const url = await listen(app);
    [host, api] = [client(url), await signIn(`${url}/backroom`)];
  });
  afterAll(() => app.close());

  test('keeps its own routes as they were', async () => {
    const key = { 'x-key': '1' };
    const echoed = await host.post('/v1/api/hello', { a: '\0' }, key);
    expect(echoed.body).toEqual({ wrapped: { piped: { a: '\0' } } });
    expect([echoed.headers.has('etag'), echoed.headers.has('x-request-id')]).toEqual([true, false]);
    expect((await host.get('/v1/api/hello')).body).toEqual({ host: 'ForbiddenException' });
    expect((await host.get('/v1/api/auth/me', undefined, key)).body).toEqual({ host: 'NotFoundException' });
    expect((await host.get('/backroomy/health/live')).status).not.toBe(200);
  });

  test('does not guard, pipe, wrap or filter ours', async () => {
    expect((await api.post('/api/probe/echo', EXACT)).text).toBe(`{"body":${EXACT}}`);
    expect((await api.get('/api/nothing')).body).toMatchObject({ status: 404, code: 'unknown_route' });
    expect((await host.get('/backroom/api/auth/me')).body).toMatchObject({ status: 401, code: 'unauthenticated' });
  });

  test('leaves our bodies to our limits', async () => {
    expect((await api.post('/api/probe/echo', { text: 'x'.repeat(500_000) })).status).toBe(200);
    expect((await api.post('/api/probe/echo', { text: 'x'.repeat(5_000_000) })).body.limit).toBe('bodyBytes');
    expect((await api.post('/api/probe/echo', '{')).body.code).toBe('invalid_json');
    const form = { 'content-type': 'application/x-www-form-urlencoded' };
    expect((await api.post('/api/probe/echo', 'a=1', form)).body.code).toBe('unsupported_media_type');
  });

  test('still runs its middleware on our routes, and decides which proxies to trust', async () => {
    const { body } = await api.get('/api/probe/context', undefined, { 'x-forwarded-for': '203.0.113.7' });
    expect(body.address).toBe('203.0.113.7');
    expect(seen.at(-1)).toBe('/backroom/api/probe/context');
  });

  test('gives its entities as resources, as its feature modules define them', async () => {
    expect(await labels(api)).toEqual(['Audit log', 'Clients', 'Purchases']);
  });

  test('keeps its logger, which hears of its own routes and not of ours', () => {
    new Logger('RouterExplorer').log('still heard');
    expect(log.lines.at(-1)).toBe('log still heard');
    expect(log.lines.filter((line) => line.includes('Mapped'))).toEqual([
      expect.stringContaining('/v1/api/hello'),
      expect.stringContaining('/v1/api/hello'),
    ]);
  });
});

test('under @nestjs/testing, with async options and a named data source, it serves and closes with the host', async () => {
  const backroom = BackroomModule.forRootAsync({
    imports: [WordingModule],
    inject: [Wording],
    useFactory: async ({ path }) => ({ path, dataSource: 'main', admin: ADMIN }),
  });
  const testing = await Test.createTestingModule({ imports: [hostOf(backroom, { name: 'main' })] }).compile();
  const app = testing.createNestApplication();
  try {
    const api = await signIn(`${await listen(app)}/staff/tools`);
    expect((await api.post('/api/probe/echo', EXACT)).text).toBe(`{"body":${EXACT}}`);
    expect(await labels(api)).toEqual(['Audit log', 'Clients', 'Purchases']);
  } finally {
    await app.close();
  }
  const ours = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'backroom'`;
  await until(async () => (await db.query(ours)).length === 0);
});

test('at the root it shares the paths with the host', async () => {
  const app = await NestFactory.create(hostOf(BackroomModule.forRoot({ path: '/', admin: ADMIN })));
  try {
    const api = await signIn(await listen(app));
    expect((await api.post('/api/probe/echo', EXACT)).text).toBe(`{"body":${EXACT}}`);
    expect((await api.post('/api/hello', { a: '\0' })).body).toEqual({ a: '\0' });
    expect((await api.post('/api/nothing', {})).body.code).toBe('unknown_route');
    expect((await api.get('/nothing')).body.error).toBe('Not Found');
  } finally {
    await app.close();
  }
});

test('a data source name that the host does not have stops the start', async () => {
  const app = await NestFactory.create(hostOf(BackroomModule.forRoot({ dataSource: 'other' })));
  await expect(app.init()).rejects.toThrow('No data source is named "other"');
  await app.close();
});
