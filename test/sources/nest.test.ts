import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Column, DeleteDateColumn, Entity, JoinColumn, ManyToOne, PrimaryColumn } from 'typeorm';
import { BackroomModule, checkQueries, defineResource, queryObject, where } from '../../src/index.js';
import { recordLog } from '../nest/recorded-log.js';
import { ADMIN, createHome, createSource, signIn } from '../support/app.js';

recordLog();

@Entity('customers')
class Customer {
  @PrimaryColumn('int') id: number;
  @Column('text') name: string;
}

@Entity('customers')
class Payer {
  @PrimaryColumn('int') id: number;
  @Column('text', { name: 'name' }) legalName: string;
}

@Entity('invoices')
class Invoice {
  @PrimaryColumn('int') id: number;
  @Column('int', { name: 'total' }) amount: number;
  @ManyToOne(() => Payer) @JoinColumn({ name: 'payer_id' }) payer: Payer;
  @DeleteDateColumn({ name: 'deleted_at', type: 'timestamptz' }) deletedAt: Date;
}

@Entity('tickets')
class Ticket {
  @PrimaryColumn('int') id: number;
  @Column('int', { name: 'customer_id' }) customerId: number;
}

@Entity('settings')
class Setting {
  @PrimaryColumn('text') name: string;
}

const SETTINGS = 'CREATE TABLE settings (name text PRIMARY KEY)';
const ofAcme = queryObject<Invoice>({
  name: 'of-acme',
  build: (builder, row) => builder.innerJoin(`${row}.payer`, 'payer').where(`payer.legalName = 'Acme'`),
});
const DEFINITIONS = [
  defineResource(Invoice, { virtual: { acme: { when: ofAcme } } }),
  defineResource(Ticket, { relations: { customer: { kind: 'one', target: 'customers', on: { customer_id: 'id' } } } }),
];

let main, billing, support, app, api;

function host(definitions) {
  const orm = (db, entities, name?) => TypeOrmModule.forRoot({ name, type: 'postgres', url: db.url, entities });
  const sources = { billing: { dataSource: 'money' }, support: { dataSource: 'support', introspect: true } };
  @Module({
    imports: [
      orm(main, [Customer]),
      orm(billing, [Payer, Invoice, Setting], 'money'),
      orm(support, [Ticket, Setting], 'support'),
      BackroomModule.forRoot({ admin: ADMIN, writable: true, sources }),
      BackroomModule.forFeature(definitions),
    ],
  })
  class Host {}
  return NestFactory.create(Host, { abortOnError: false });
}

beforeAll(async () => {
  [main, billing, support] = await Promise.all([
    createHome(),
    createSource(`${SETTINGS};
      CREATE TABLE customers (id int PRIMARY KEY, name text);
      CREATE TABLE invoices (id int PRIMARY KEY, total int, payer_id int, deleted_at timestamptz);
      CREATE TABLE no_entity (id int PRIMARY KEY);
      INSERT INTO customers VALUES (1, 'Acme'), (2, 'Bolt');
      INSERT INTO invoices VALUES (1, 10, 1, NULL), (2, 20, 2, NULL), (3, 30, 1, now()), (4, 40, 2, NULL)`),
    createSource(`${SETTINGS};
      CREATE TABLE tickets (id int PRIMARY KEY, customer_id int); CREATE TABLE macros (id int PRIMARY KEY);
      INSERT INTO tickets VALUES (7, 1), (8, 2)`),
  ]);
  await main.query(`CREATE TABLE customers (id int PRIMARY KEY, name text); INSERT INTO customers VALUES (1, 'Ada')`);
  app = await host(DEFINITIONS);
  await app.listen(0, '127.0.0.1');
  api = await signIn(`${await app.getUrl()}/backroom`);
});
afterAll(async () => {
  await app?.close();
  await Promise.all([main, billing, support].map((db) => db?.drop()));
});

async function values(resource, condition?) {
  const query = condition && { filter_group: { conditional: 'and', expressions: [condition] } };
  const { body, text } = await api.post(`/api/resources/${resource}/query`, query ?? {});
  return body.data?.map((record) => record.values) ?? text;
}
const ids = async (resource, condition) => (await values(resource, condition)).map(({ id }) => id);

test("each data source's entities are resources of its source, and other tables only if it is introspected", async () => {
  expect((await api.get('/api/resources')).body.data.map(({ name }) => name)).toEqual([
    'backroom.audit_events',
    'billing:customers',
    'billing:invoices',
    'billing:settings',
    'customers',
    'support:macros',
    'support:settings',
    'support:tickets',
  ]);
  expect(await values('customers')).toEqual([{ id: 1, name: 'Ada' }]);
  expect((await values('billing:customers'))[0]).toEqual({ id: 1, legalName: 'Acme' });
});

test("an entity's relations, soft deletes and query builders stay in its source", async () => {
  expect(await ids('billing:invoices', where('payer.legalName', 'eq', 'Acme'))).toEqual([1]);
  expect(await ids('billing:invoices', where('acme', 'eq', true))).toEqual([1]);
});

test('a definition of an entity relates it to another source', async () => {
  expect(await ids('support:tickets', where('customer.name', 'eq', 'Ada'))).toEqual([7]);
});

test("a delete goes through the entity's own data source", async () => {
  const { status, text } = await api.delete('/api/resources/billing:invoices/records/4');
  expect(status < 300 || text).toBe(true);
  expect(await billing.query('SELECT id FROM invoices WHERE deleted_at IS NOT NULL ORDER BY id')).toEqual([
    { id: 3 },
    { id: 4 },
  ]);
});

test('an entity that two data sources have is defined by its table', async () => {
  const ambiguous = await host([defineResource(Setting, { label: 'Options' })]);
  try {
    await expect(checkQueries(ambiguous)).rejects.toThrow(
      'Define each by its `table`: `billing:settings` and `support:settings`',
    );
  } finally {
    await ambiguous.close();
  }
});
