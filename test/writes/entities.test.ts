import 'reflect-metadata';
import { BadRequestException } from '@nestjs/common';
import {
  BeforeInsert,
  BeforeUpdate,
  Column,
  DataSource,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  UpdateDateColumn,
  VersionColumn,
} from 'typeorm';
import { defineAction } from '../../src/index.js';
import { recordLog } from '../nest/recorded-log.js';
import { startBackroom } from '../support/app.js';
import { createDatabase } from '../support/database.js';

const cents = {
  to: (euros) => (euros == null ? euros : Math.round(euros * 100)),
  from: (held) => (held === null ? null : held / 100),
};

@Entity('tags')
class Tag {
  @PrimaryColumn('text') name: string;
  @Column('text', { nullable: true }) color: string;
  @VersionColumn() version: number;
  @DeleteDateColumn({ type: 'timestamptz' }) deletedAt: Date;
}

@Entity('posts')
class Post {
  @PrimaryGeneratedColumn({ type: 'bigint' }) id: string;
  @Column('text') title: string;
  @Column('text') slug: string;
  @Column('integer', { name: 'price_cents', nullable: true, transformer: cents }) price: number;
  @Column('timestamptz', { nullable: true }) publishedAt: Date;
  @Column('jsonb', { nullable: true }) doc: object;
  @VersionColumn() version: number;
  @UpdateDateColumn({ type: 'timestamptz' }) updatedAt: Date;
  @DeleteDateColumn({ type: 'timestamptz' }) deletedAt: Date;
  @ManyToOne(() => Tag, { nullable: true }) topic: Tag;
  @ManyToMany(() => Tag) @JoinTable() tags: Tag[];

  @BeforeInsert()
  @BeforeUpdate()
  fillIn() {
    if (this.title === 'rude') throw new BadRequestException('Mind your words.');
    if (this.title === 'bug') throw new Error('A secret of the application');
    this.slug = this.title?.toLowerCase();
  }
}

@Entity('notices')
class Notice {
  @PrimaryGeneratedColumn() id: number;
  @Column('text') text: string;
}

const heard = [];
const subscriber = {
  listenTo: () => Post,
  afterInsert: ({ entity }) => void heard.push(`insert ${entity.title}`),
  afterUpdate: async ({ entity, databaseEntity, manager }) => {
    heard.push(`update ${databaseEntity.title} to ${entity.title}`);
    await manager.insert(Notice, { text: entity.title });
    if (entity.title === 'late') throw new BadRequestException('Too late.');
  },
  afterSoftRemove: ({ entity }) => void heard.push(`soft remove ${entity.title}`),
};

const announce = defineAction(Post, {
  name: 'announce',
  run: async ({ record, manager, update, refuse }) => {
    await manager.transaction((inner) => inner.insert(Notice, { text: `about ${record.title}` }));
    await update({ price: record.price + 1, publishedAt: new Date(0) });
    if (record.title === 'Draft') refuse('Not yet.');
  },
});

let db, dataSource, backroom, api, editor;
beforeAll(async () => {
  recordLog();
  db = await createDatabase();
  dataSource = new DataSource({ type: 'postgres', url: db.url, entities: [Tag, Post, Notice], synchronize: true });
  await dataSource.initialize();
  dataSource.subscribers.push(subscriber);
  const roles = [{ name: 'editor', permissions: { '*': { can: ['read', 'create', 'update', 'delete'] } } }];
  ({ api } = backroom = await startBackroom({
    database: db,
    options: { dataSource, writable: true, roles, actions: [announce] },
  }));
  editor = await backroom.as({ email: 'editor@example.com', role: 'editor' });
});
afterAll(async () => {
  await backroom.stop();
  await dataSource.destroy();
  await db.drop();
});
beforeEach(() => (heard.length = 0));

const POSTS = '/api/resources/posts/records';
const TAGS = '/api/resources/tags/records';
const post = async (values) => (await api.post(POSTS, { values })).body;
const row = async (key) => (await db.query('SELECT * FROM posts WHERE id = $1', [key]))[0];
const notices = (...texts) => db.query('SELECT text FROM notices WHERE text = ANY($1)', [texts]);
const lastEvent = async () =>
  (await db.query(`SELECT * FROM backroom.audit_events WHERE action ~ 'create|update|delete' ORDER BY id DESC`))[0];

test('listeners and subscribers run, and what they change is in the answer and the audit log', async () => {
  const made = await post({ title: 'One' });
  expect(made.values).toMatchObject({ slug: 'one', version: 1 });
  const { values } = (await api.patch(`${POSTS}/${made.key}`, { values: { title: 'Two' } })).body;
  expect([values.slug, values.version, values.updatedAt > made.values.updatedAt]).toEqual(['two', 2, true]);
  expect(heard).toEqual(['insert One', 'update One to Two']);
  expect(await lastEvent()).toMatchObject({ before: { slug: 'one' }, after: { title: 'Two', slug: 'two' } });
  expect(await notices('Two')).toHaveLength(1);
});

test.each([
  ['rude', /^Mind your words\.$/],
  ['late', /^Too late\.$/],
  ['bug', /log has the cause/],
])("the application's refusal of %s undoes everything", async (title, detail) => {
  const { key } = await post({ title: 'Kept' });
  const { body } = await editor.patch(`${POSTS}/${key}`, { values: { title } });
  expect(body).toMatchObject({ status: 422, detail: expect.stringMatching(detail) });
  expect([(await row(key)).title, await notices(title), (await lastEvent()).action]).toEqual([
    'Kept',
    [],
    'record.create',
  ]);
});

test('a transformer stands between the API and the column, in values, conflicts and the log', async () => {
  const { key, values } = await post({ title: 'Priced', price: 12.5 });
  expect([values.price, (await row(key)).price_cents]).toEqual([12.5, 1250]);
  const save = (previous) => api.patch(`${POSTS}/${key}`, { values: { price: 0.99 }, previous: { price: previous } });
  expect((await save(1250)).body.errors).toMatchObject([{ code: 'conflict', current: 12.5 }]);
  expect((await save(12.5)).status).toBe(200);
  expect([(await row(key)).price_cents, (await lastEvent()).after.price]).toEqual([99, 0.99]);
});

test('digits that an entity cannot hold are kept, also when another field is saved', async () => {
  const made = await api.post(
    POSTS,
    '{"values": {"title": "Exact", "publishedAt": "2024-03-01T10:00:00.123456Z", "doc": {"n": 12345678901234567891}}}',
  );
  const path = `${POSTS}/${made.body.key}`;
  expect((await api.patch(path, { values: { title: 'Still' } })).text).toMatch(/\.123456Z.*12345678901234567891/);
  const finer = await api.patch(path, { values: { publishedAt: '2024-03-01T10:00:00.123457Z' } });
  expect(finer.body.values).toMatchObject({ publishedAt: '2024-03-01T10:00:00.123457Z', version: 3 });
});

test('a delete is soft, and the record then exists no more', async () => {
  const { key } = await post({ title: 'Gone' });
  expect((await api.delete(`${POSTS}/${key}`)).status).toBe(204);
  expect([(await row(key)).deletedAt, heard.at(-1)]).toEqual([expect.anything(), 'soft remove Gone']);
  expect((await lastEvent()).action).toBe('record.delete');
  expect((await api.patch(`${POSTS}/${key}`, { values: { title: 'Back' } })).status).toBe(404);
  expect((await api.delete(`${POSTS}/${key}`)).status).toBe(404);
});

test('an entity with no listener is still versioned, and a key that is taken is never overwritten', async () => {
  await api.post(TAGS, { values: { name: 'news', color: 'red' } });
  expect((await api.post(TAGS, { values: { name: 'news', color: 'blue' } })).body.code).toBe('not_unique');
  expect((await api.patch(`${TAGS}/news`, { values: { color: 'green' } })).body.values.version).toBe(2);
  expect((await api.patch(`${TAGS}/news`, { values: { version: 9 } })).body.code).toBe('read_only_field');
});

test('relations are set and linked, but not to a soft-deleted record', async () => {
  for (const name of ['a', 'b']) await api.post(TAGS, { values: { name } });
  const { key } = await post({ title: 'Related', topic: 'a' });
  expect((await api.put(`${POSTS}/${key}/relations/tags/a`)).status).toBe(204);
  await api.patch(`${POSTS}/${key}`, { values: { title: 'Renamed' } });
  const stored = () => dataSource.manager.findOne(Post, { where: { id: key }, relations: { topic: true, tags: true } });
  expect(await stored()).toMatchObject({ topic: { name: 'a' }, tags: [{ name: 'a' }] });
  await api.delete(`${TAGS}/b`);
  expect((await api.patch(`${POSTS}/${key}`, { values: { topic: 'b' } })).body.code).toBe('unknown_related');
  expect((await api.put(`${POSTS}/${key}/relations/tags/b`)).status).toBe(404);
  await api.post(TAGS, { values: { name: 'c' } });
  await api.patch(`${POSTS}/${key}`, { values: { topic: 'c' } });
  expect((await stored()).topic.name).toBe('c');
  await api.patch(`${POSTS}/${key}`, { values: { topic: null } });
  expect((await stored()).topic).toBeNull();
});

test("what an action writes through the application's manager stands or falls with its record", async () => {
  const keys = [(await post({ title: 'Draft', price: 1 })).key, (await post({ title: 'Ready', price: 1 })).key];
  const { body } = await api.post('/api/resources/posts/actions/announce', { keys });
  expect(body.results.map(({ status }) => status)).toEqual(['refused', 'succeeded']);
  expect(await notices('about Draft', 'about Ready')).toEqual([{ text: 'about Ready' }]);
  expect([(await row(keys[0])).price_cents, (await row(keys[1])).price_cents]).toEqual([100, 200]);
});
