import { createSqlDataSource } from '@forestadmin/datasource-sql';
import { Body, Controller, Module, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { DataSource, EntitySchema } from 'typeorm';
import { addBackroom, ForestModule } from '../../src/forest.js';
import { and, BackroomModule, where } from '../../src/index.js';
import { ADMIN, client, signIn } from '../support/app.js';
import { createDatabase } from '../support/database.js';
import { startForestStandIn } from '../support/forest-stand-in.js';
import { until } from '../support/waiting.js';
import { BOSS, forestOptions, forestUser, log, publishedSchema, refusal, selectAll, untilForestIs } from './kit.js';
import { startAgent } from './peer.js';

const STRANGER = { id: 2, email: 'new@bank.test' };
const id = { type: 'int', primary: true } as const;
const entities = [
  new EntitySchema<any>({
    name: 'Post',
    tableName: 'posts',
    columns: { id, title: { type: 'text' } },
    relations: {
      topics: { type: 'many-to-many', target: 'Topic', joinTable: { name: 'post_topics' }, inverseSide: 'posts' },
    },
  }),
  new EntitySchema<any>({
    name: 'Topic',
    tableName: 'topics',
    columns: { id, name: { type: 'text' } },
    relations: { posts: { type: 'many-to-many', target: 'Post', inverseSide: 'topics' } },
  }),
];

@Controller()
class EchoController {
  @Post('forestry')
  echo(@Body() body) {
    return body;
  }
}

@Module({ controllers: [EchoController] })
class AppModule {}

let db;
let dataSource;
let standIn;

beforeAll(async () => {
  db = await createDatabase('CREATE TABLE invoices (id int PRIMARY KEY); INSERT INTO invoices VALUES (1)');
  dataSource = await new DataSource({ type: 'postgres', url: db.url, entities, synchronize: true }).initialize();
  standIn = await startForestStandIn({ users: [BOSS, STRANGER] });
  await db.query(`INSERT INTO posts VALUES (1, 'One'), (2, 'Two'), (3, 'Three'); INSERT INTO topics VALUES (1, 'a'), (2, 'b');
    INSERT INTO post_topics VALUES (1, 1), (2, 1)`);
});
afterAll(async () => {
  await standIn?.stop();
  await dataSource?.destroy();
  await db?.drop();
});

async function startHost(forest, modules: any[]) {
  const imports = [...modules, BackroomModule.forRoot({ dataSource, admin: ADMIN, writable: true, forest })];
  const app = await NestFactory.create({ module: AppModule, imports }, { logger: log, abortOnError: false });
  app.setGlobalPrefix('v1');
  app.enableCors({ origin: 'https://shop.test' });
  await app.listen(0, '127.0.0.1');
  return { app, url: await app.getUrl() };
}

describe('ForestModule in a Nest application', () => {
  let host;
  let boss;

  beforeAll(async () => {
    host = await startHost(forestOptions(standIn), [ForestModule]);
    await untilForestIs(`${host.url}/backroom`, 'ok');
    boss = forestUser(host.url, standIn);
  });
  afterAll(() => host?.app.close());

  test('the agent is at /forest, ahead of the host’s prefix, parser and CORS, and the host’s routes are as before', async () => {
    expect(await boss.collection('posts').update(1, { title: 'First' })).toMatchObject({ title: 'First' });
    const origin = 'https://app.forest.test';
    const { headers } = await client(host.url).get('/forest', undefined, { origin });
    expect(headers.get('access-control-allow-origin')).toBe(origin);
    expect((await client(host.url).post('/v1/forestry', { a: 1 })).body).toEqual({ a: 1 });
  });

  test('a join table that is no entity still carries its relation, both ways', async () => {
    const pairs = async () =>
      (await db.pool.query({ text: 'SELECT * FROM post_topics ORDER BY 1, 2', rowMode: 'array' })).rows;
    const posts = boss.collection('topics').relation('posts', 1);
    expect([await boss.ids('/topics/1/relationships/posts'), await posts.count()]).toEqual([['1', '2'], 2]);
    await boss.collection('posts').relation('topics', 2).associate(2);
    await posts.associate(3);
    expect(await boss.ids('/posts/2/relationships/topics')).toEqual(['1', '2']);
    await boss.delete('/topics/1/relationships/posts', selectAll({}, ['1']));
    expect(await pairs()).toEqual([
      [1, 1],
      [2, 2],
    ]);
    expect(refusal(await boss.delete('/post_topics', selectAll()))).toEqual([422, expect.stringMatching(/only links/)]);
  });
});

test('without the secrets, the module serves nothing', async () => {
  const calls = standIn.calls.length;
  const { app, url } = await startHost({ serverUrl: standIn.url }, [ForestModule]);
  try {
    expect((await client(url).get('/forest')).status).toBe(404);
    expect((await client(url).get('/backroom/health/ready')).body).toEqual({ status: 'ok' });
    expect(standIn.calls).toHaveLength(calls);
  } finally {
    await app.close();
  }
});

describe('addBackroom, in an agent that a team runs', () => {
  let host;
  let agent;
  let boss;
  const sources: any[] = [];

  beforeAll(async () => {
    host = await startHost({ roles: { Boss: 'admin' } }, []);
    const theirs = async (...args: [any, any]) => sources[sources.push(await createSqlDataSource(db.url)(...args)) - 1];
    const setUp = (one) => {
      one.addDataSource(theirs, { include: ['invoices'] });
      addBackroom(one, host.app);
      one.customizeCollection('posts', (posts) =>
        posts.addField('shout', {
          columnType: 'String',
          dependencies: ['title'],
          getValues: (rows) => rows.map(({ title }) => `${title}!`),
        }),
      );
    };
    agent = await startAgent(standIn, setUp, { prefix: 'admin' });
    boss = forestUser(`${agent.url}/admin`, standIn);
  });
  afterAll(async () => {
    await agent?.stop();
    await Promise.all(sources.map((source) => source.close()));
    await host?.app.close();
  });

  test('our collections take the team’s customisations, and only ours need a role', async () => {
    expect((await boss.get('/posts/2')).body.data.attributes.shout).toBe('Two!');
    const stranger = forestUser(`${agent.url}/admin`, standIn, STRANGER);
    expect(await stranger.ids('/invoices')).toEqual(['1']);
    expect((await stranger.get('/posts')).status).toBe(403);
  });

  test('SQL is refused there too, and a new segment appears and bounds a delete', async () => {
    expect((await boss.delete('/posts', selectAll({ segmentQuery: 'SELECT 1' }))).status).toBe(403);
    const api = await signIn(`${host.url}/backroom`);
    await api.post('/api/segments', { name: 'late', resource: 'posts', filter_group: and(where('id', 'gt', 2)) });
    await until(async () => (await boss.get('/posts', { segment: 'late' })).status === 200);
    expect(publishedSchema(standIn).posts.segments).toEqual(['late']);
    await boss.delete('/posts', selectAll({ segment: 'late' }));
    expect(await boss.ids('/posts')).toEqual(['1', '2']);
    await untilForestIs(`${host.url}/backroom`, 'ok');
  });
});
