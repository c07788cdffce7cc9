import 'reflect-metadata';
import { randomBytes } from 'node:crypto';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { getDataSourceToken, TypeOrmModule } from '@nestjs/typeorm';
import pg from 'pg';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { BackroomModule, defineAction } from '../../../src/index.js';
import { recordLog } from '../../nest/recorded-log.js';
import { ADMIN, createHome, signIn } from '../../support/app.js';
import { createDatabase } from '../../support/database.js';
import { onServer } from '../../support/on-server.js';
import { newKey } from './kit.js';

@Entity('cards')
class Card {
  @PrimaryGeneratedColumn() id: number;
  @Column('text') name: string;
}

@Entity('fees')
class Fee {
  @PrimaryGeneratedColumn() id: number;
  @Column('text') name: string;
}

const role = `app_${randomBytes(6).toString('hex')}`;
const asRole = ({ url }) => Object.assign(new URL(url), { username: role, password: role }).href;
const table = (name) => `
  CREATE TABLE ${name} (id serial PRIMARY KEY, name text);
  CREATE TABLE heard (name text);
  GRANT ALL ON ${name}, ${name}_id_seq, heard TO ${role}`;

const nested = defineAction(Card, {
  name: 'nested',
  run: async ({ manager, update }) => {
    await update({ name: 'kept' });
    const undone = manager.transaction(async () => {
      await update({ name: 'undone' });
      throw new Error('Undo it.');
    });
    await undone.catch(() => undefined);
  },
});

let collisions = 0;
const subscriber = {
  afterInsert: ({ manager, entity }) => manager.query('INSERT INTO heard VALUES ($1)', [entity.name]),
  async beforeTransactionCommit({ manager }) {
    if ((await manager.query(`SELECT FROM heard WHERE name = 'spoilt'`)).length > 0)
      await manager.query('SELECT 1 / 0').catch(() => undefined);
    if (collisions-- > 0) await manager.query('DO $$ BEGIN RAISE lock_not_available; END $$');
  },
};

let home, main, billing, app, api;
beforeAll(async () => {
  recordLog();
  await onServer((client) => client.query(`CREATE ROLE ${role} LOGIN PASSWORD '${role}'`));
  [home, main, billing] = [
    await createHome(),
    await createDatabase(table('cards')),
    await createDatabase(table('fees')),
  ];
  await home.query(`REVOKE CONNECT ON DATABASE ${home.name} FROM PUBLIC`);
  @Module({
    imports: [
      TypeOrmModule.forRoot({ type: 'postgres', url: asRole(main), entities: [Card] }),
      TypeOrmModule.forRoot({ name: 'billing', type: 'postgres', url: asRole(billing), entities: [Fee] }),
      BackroomModule.forRoot({
        admin: ADMIN,
        writable: true,
        jobs: false,
        homeUrl: home.url,
        sources: { billing: { dataSource: 'billing' } },
        actions: [nested],
      }),
    ],
  })
  class Host {}
  app = await NestFactory.create(Host, { abortOnError: false });
  for (const name of [undefined, 'billing']) app.get(getDataSourceToken(name)).subscribers.push(subscriber);
  await app.listen(0, '127.0.0.1');
  api = await signIn(`${await app.getUrl()}/backroom`);
});
afterAll(async () => {
  await app?.close();
  await Promise.all([home, main, billing].map((db) => db?.drop()));
  await onServer((client) => client.query(`DROP ROLE ${role}`));
});

const create = (resource, name) => api.post(`/api/resources/${resource}/records`, { values: { name } }, newKey());
const logged = async (resource) =>
  (
    await home.query(
      `SELECT after ->> 'name' AS name FROM backroom.audit_events WHERE resource = $1 AND after IS NOT NULL ORDER BY id`,
      [resource],
    )
  ).map(({ name }) => name);

test("each entity is written on its own data source's connection, whose role cannot even connect to the home", async () => {
  await expect(new pg.Client(asRole(home)).connect()).rejects.toMatchObject({ code: '42501' });
  expect([(await create('cards', 'Gold')).status, (await create('billing:fees', 'Yearly')).status]).toEqual([201, 201]);
  expect([await main.query('TABLE heard'), await billing.query('TABLE heard')]).toEqual([
    [{ name: 'Gold' }],
    [{ name: 'Yearly' }],
  ]);
  expect([await logged('cards'), await logged('billing:fees')]).toEqual([['Gold'], ['Yearly']]);
});

test("what a handler's nested transaction undoes has no event", async () => {
  expect((await api.post('/api/resources/cards/actions/nested', { keys: ['1'] })).body.counts.succeeded).toBe(1);
  expect([await main.query('SELECT name FROM cards'), await logged('cards')]).toEqual([
    [{ name: 'kept' }],
    ['Gold', 'kept'],
  ]);
});

test('a write that collides as it commits is tried again, and has one event', async () => {
  collisions = 2;
  expect((await create('cards', 'Third time')).status).toBe(201);
  expect([collisions, await logged('cards')]).toEqual([-1, ['Gold', 'kept', 'Third time']]);
});

test('a commit that silently rolls back has no event, and is not reported as saved', async () => {
  expect((await create('billing:fees', 'spoilt')).status).toBe(500);
  expect([await billing.query('SELECT name FROM fees'), await logged('billing:fees')]).toEqual([
    [{ name: 'Yearly' }],
    ['Yearly'],
  ]);
  expect(await home.query('TABLE backroom.pending_writes')).toEqual([]);
});
