import pg from 'pg';
import { DataSource, EntitySchema } from 'typeorm';
import { startBackroom } from '../support/app.js';
import { createDatabase } from '../support/database.js';
import { must } from '../support/small-business.js';

const numbered = (...tables) =>
  tables
    .map((table) => `CREATE TABLE ${table} (id int PRIMARY KEY); INSERT INTO ${table} SELECT generate_series(1, 9);`)
    .join('');

const sql = `
  CREATE SCHEMA billing;
  ${numbered('users', 'people', 'cards', 'tags', 'ticket_categories', 'versions', 'shop_order', 'shop_coupon', 'billing.invoices', 'owners')}
  CREATE TABLE lookups (id int PRIMARY KEY, type text);
  INSERT INTO lookups VALUES (1, 'TicketPriority'), (2, 'DocumentKind');
  CREATE TABLE tickets (id int PRIMARY KEY, author_id int, assigned_to_id int, created_by int, parent_id int, category_id int,
    fixed_version_id int, priority_id int, "personId" bigint, coupon_id int,
    card_id int, tag_id uuid, stripe_user_id int, ticket_id int, region_id int, replaced_by_id int, position int);
  INSERT INTO tickets SELECT n, 1, 2, 3, nullif(n - 1, 0), 4, 5, 1, CASE n WHEN 1 THEN 99 ELSE 6 END, 7,
    100 + n, gen_random_uuid(), 1, 1, 1, 1, n FROM generate_series(1, 10) n;
  CREATE TABLE documents (id int PRIMARY KEY, category_id int, user_id int REFERENCES users);
  INSERT INTO documents VALUES (1, 1, 1);
  CREATE TABLE cards_tags (card_id int, tag_id int, lock_version int);
  INSERT INTO cards_tags VALUES (1, 2);
  CREATE TABLE notes (id serial PRIMARY KEY, owner_type text, owner_id int);
  INSERT INTO notes (owner_type, owner_id) VALUES ('Card', 1), ('Billing::Invoice', 2), ('App\\Models\\Person', 3), ('tags', 4), ('Gone', 5);
  CREATE TABLE django_content_type (id int PRIMARY KEY, app_label text, model text);
  INSERT INTO django_content_type VALUES (1, 'shop', 'coupon'), (2, 'shop', 'order');
  CREATE TABLE shop_flag (id int PRIMARY KEY, content_type_id int REFERENCES django_content_type, object_id text);
  INSERT INTO shop_flag VALUES (1, 2, '3');
  CREATE TABLE hooks (id int PRIMARY KEY, name text, reset_code text, token_type text, digest text, settings jsonb, api_key text,
    "createdAt" timestamptz, "updatedAt" timestamptz, "deletedAt" timestamptz, lock_version int);
  INSERT INTO hooks (id, name, reset_code, digest, settings) VALUES (1, 'HUSH', 'HUSH', '$2b$10$HUSHHUSHHUSHHUSHHUSHHUSH',
    '{"theme": "HUSH", "auth": {"password": "HUSH"}, "HUSH@example.com": {"url": "https://ann:HUSH@example.com"}, "max_tokens": 5}');
  CREATE TABLE change_logs (id int PRIMARY KEY, deleted boolean)`;

const suggestions = (backroom) => must(backroom.api.get('/api/suggestions'));

describe('with a role that may only read, on a source apart', () => {
  let backroom, database, role, data, text;
  const change = (id) => data.find((one) => one.id === id).change;

  beforeAll(async () => {
    database = await createDatabase(sql);
    role = `${database.name}_reader`;
    await database.query(`CREATE ROLE ${role}; GRANT USAGE ON SCHEMA billing TO ${role};
      GRANT SELECT ON ALL TABLES IN SCHEMA public, billing TO ${role}`);
    const url = new URL(database.url);
    url.searchParams.set('options', `-c role=${role}`);
    backroom = await startBackroom({ database, apart: true, published: false, options: { databaseUrl: url.href } });
    ({
      body: { data },
      text,
    } = await backroom.api.get('/api/suggestions'));
  });
  afterAll(async () => {
    await backroom?.stop();
    await database.query(`DROP OWNED BY ${role}; DROP ROLE ${role}`);
    await database.drop();
  });

  test('offers what names and rows bear out, and nothing else', () => {
    expect(data.map(({ id }) => id)).toEqual([
      'lock_version:hooks.lock_version',
      'relation:cards.through:cards_tags',
      'relation:cards_tags.card_id:cards',
      'relation:cards_tags.tag_id:tags',
      'relation:notes.owner_id',
      'relation:shop_flag.object_id',
      'relation:tickets.assigned_to_id:users',
      'relation:tickets.author_id:users',
      'relation:tickets.category_id:ticket_categories',
      'relation:tickets.coupon_id:shop_coupon',
      'relation:tickets.created_by:users',
      'relation:tickets.fixed_version_id:versions',
      'relation:tickets.parent_id:tickets',
      'relation:tickets.personId:people',
      'relation:tickets.priority_id:lookups',
      'scope:hooks.deletedAt',
      'secret:hooks.digest',
      'secret:hooks.reset_code',
      'secret:hooks.settings:*.url',
      'secret:hooks.settings:auth.password',
      'timestamps:hooks',
    ]);
    expect(data.find(({ field }) => field === 'digest').reason).toContain('can still show in a view that renames');
    expect(data.find(({ field }) => field === 'personId')).toMatchObject({
      ...{ kind: 'relation', resource: 'tickets', reason: expect.stringContaining('90% of 10 sampled rows') },
      change: {
        table: 'tickets',
        relations: { person: { kind: 'one', target: 'people', on: { personId: 'id' }, inverse: 'tickets' } },
      },
    });
  });

  test("knows each framework's way to write a type, and repeats no other value", () => {
    expect(change('relation:notes.owner_id').polymorphic.owner.targets).toEqual({
      ...{ Card: 'cards', 'Billing::Invoice': 'billing.invoices', 'App\\Models\\Person': 'people', tags: 'tags' },
    });
    expect(change('relation:shop_flag.object_id').polymorphic).toEqual({
      content_object: { type: 'content_type_id', id: 'object_id', targets: { 2: 'shop_order' } },
    });
    expect(text).not.toMatch(/HUSH|Gone/);
  });

  test('the changes, pasted into a configuration, do what accepting them does', async () => {
    const described = async ({ api }) =>
      (await must(api.get('/api/resources'))).data.flatMap(({ name, fields, relations }) => [
        ...fields.map((field) => `${name}.${field.name}`),
        ...relations.map((relation) => `${name}.${relation.name} → ${relation.target}`).sort(),
      ]);
    const before = await described(backroom);
    const declared = await startBackroom({ sql, options: { resources: data.map((one) => one.change) } });
    try {
      await must(backroom.api.post('/api/suggestions/accept', { ids: data.map(({ id }) => id) }));
      const accepted = await described(backroom);
      expect(accepted).toEqual(await described(declared));
      const added = [
        'users.tickets_by_author → tickets',
        'tickets.children → tickets',
        'tags.cards → cards',
        'cards.notes → notes',
      ];
      expect(accepted.filter((one) => !before.includes(one))).toEqual(expect.arrayContaining(added));
      for (const one of [backroom, declared]) expect((await suggestions(one)).data).toEqual([]);
    } finally {
      await declared.stop();
    }
  });

  test('a type that turns up later is offered by itself', async () => {
    await database.query(`INSERT INTO notes (owner_type, owner_id) VALUES ('User', 1)`);
    expect((await suggestions(backroom)).data.map(({ id }) => id)).toEqual(['relation:notes.owner_id:users']);
    await must(backroom.api.post('/api/suggestions/relation:notes.owner_id:users/accept'));
    const { data: rows } = await must(
      backroom.api.post('/api/resources/notes/query', { fields: ['owner_card.id', 'owner_user.id'] }),
    );
    expect([rows[0].values['owner_card.id'], rows[5].values['owner_user.id']]).toEqual([1, 1]);
  });
});

test('a locked table is skipped and named, and is sampled once it is free', async () => {
  const backroom = await startBackroom({
    sql: `${numbered('users', 'teams')} CREATE TABLE posts (user_id int, team_id int, rank int); INSERT INTO posts VALUES (1, 1)`,
  });
  const migration = new pg.Client(backroom.db.url);
  try {
    await migration.connect();
    await migration.query('BEGIN; LOCK users');
    const { data, meta } = await suggestions(backroom);
    expect(data.map(({ field }) => field)).toEqual(['team_id']);
    expect(meta.skipped).toEqual([{ resource: 'posts', reason: '`users` is locked.' }]);
    await migration.query('ROLLBACK');
    expect(await suggestions(backroom)).toMatchObject({ data: [{}, { field: 'user_id' }], meta: { skipped: [] } });
  } finally {
    await migration.end();
    await backroom.stop();
  }
});

test('what an entity does already is not offered, and what it leaves undone is kept up through it', async () => {
  const database = await createDatabase(`${numbered('users')}
    CREATE TABLE posts (id int PRIMARY KEY, user_id int, created_at timestamptz, updated_at timestamptz, deleted_at timestamptz, lock_version int);
    CREATE TABLE pages (id int PRIMARY KEY, updated_at timestamptz, deleted_at timestamptz);
    INSERT INTO posts VALUES (1, 1); INSERT INTO pages VALUES (1)`);
  const [id, time] = [
    { type: 'int', primary: true },
    { type: 'timestamptz', nullable: true },
  ] as const;
  const entities = [
    new EntitySchema({ name: 'users', columns: { id } }),
    new EntitySchema({
      name: 'pages',
      columns: { id, updatedAt: { ...time, name: 'updated_at' }, deletedAt: { ...time, name: 'deleted_at' } },
    }),
    new EntitySchema<any>({
      name: 'posts',
      columns: {
        ...{ id, created_at: { ...time, createDate: true }, updated_at: { ...time, updateDate: true } },
        ...{ deleted_at: { ...time, deleteDate: true }, lock_version: { type: 'int', version: true } },
      },
      relations: { user: { type: 'many-to-one', target: 'users', joinColumn: { name: 'user_id' } } },
    }),
  ];
  const dataSource = await new DataSource({ type: 'postgres', url: database.url, entities }).initialize();
  const backroom = await startBackroom({ database, options: { databaseUrl: undefined, dataSource, writable: true } });
  try {
    const ids = (await suggestions(backroom)).data.map((one) => one.id);
    expect(ids).toEqual(['scope:pages.deleted_at', 'timestamps:pages']);
    await must(backroom.api.post('/api/suggestions/accept', { ids }));
    await must(backroom.api.delete('/api/resources/pages/records/1'));
    expect(await database.query('SELECT deleted_at = updated_at AS marked FROM pages')).toEqual([{ marked: true }]);
  } finally {
    await backroom.stop();
    await dataSource.destroy();
    await database.drop();
  }
});
