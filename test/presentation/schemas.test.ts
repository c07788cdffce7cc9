import pg from 'pg';
import { openCatalogs } from '../catalog/load-catalog.js';
import { startBackroom } from '../support/app.js';
import { described, labelOf } from './billing.js';

/** Runs `work` with the resources of a server on this schema. */
async function on(sql, work, options = {}) {
  const backroom = await startBackroom({ sql, options });
  try {
    await work(await described(backroom.api), backroom);
  } finally {
    await backroom.stop();
  }
}

test('a record with no name takes that of its first translation, for those who may read them all', () =>
  on(
    `CREATE TABLE article (id int PRIMARY KEY, "isLive" boolean);
     CREATE TABLE article_translation (id int PRIMARY KEY, "baseId" int REFERENCES article, "languageCode" text, name text);
     CREATE INDEX ON article_translation ("baseId");
     CREATE TABLE offer (id int PRIMARY KEY, "articleId" int REFERENCES article);
     INSERT INTO article VALUES (1, true); INSERT INTO offer VALUES (1, 1);
     INSERT INTO article_translation VALUES (2, 1, 'fr', 'Lampe'), (1, 1, 'en', 'Lamp')`,
    async (all, { api, as }) => {
      expect(all.article.presentation.columns).toEqual(['id', '$self', 'isLive']);
      expect(all.article_translation.presentation).toMatchObject({ in_menu: false, group: 'Translations' });
      const { body } = await api.post('/api/resources/offer/query', { fields: ['article'] });
      expect(body.data).toEqual([{ key: '1', values: { article: { key: '1', label: 'Lamp' } } }]);

      const scope = { conditional: 'and', expressions: [{ property: 'languageCode', operator: 'eq', values: ['fr'] }] };
      for (const [name, more] of Object.entries({ none: undefined, scoped: { scope }, hidden: { hidden: ['name'] } })) {
        const translations = more && { article_translation: { can: ['read'], ...more } };
        await api.post('/api/roles', { name, permissions: { article: { can: ['read'] }, ...translations } });
        const agent = await as({ email: `${name}@example.com`, role: name });
        expect([name, await labelOf(agent, 'article', 1)]).toEqual([name, 1]);
      }
    },
  ));

test('a Django project is grouped by app, and its models’ names are words again', () => {
  const models = ['shop_order', 'shop_orderdiscount', 'shop_line', 'basket_line', 'depot_stockrecord'];
  const more = Array.from({ length: 12 }, (_, index) => `misc_thing${index}`);
  const create = (name) => `CREATE TABLE ${name} (id int PRIMARY KEY, in_stock int);`;
  return on([...models, ...more, 'django_migrations'].map(create).join(''), (all) => {
    expect(models.map((name) => `${all[name].presentation.group}: ${all[name].label}`)).toEqual([
      'Shop: Order',
      'Shop: Order discount',
      'Shop: Shop line',
      'Basket: Basket line',
      'Depot: Stock record',
    ]);
  });
});

test('schemas make groups, a prefix that all share does not, and a short menu has none', async () => {
  const names = [
    'acme_orders',
    'acme_order_notes',
    'hr.people',
    'hr.teams',
    ...Array.from({ length: 14 }, (_, n) => `acme_t${n}`),
  ];
  const tables = (some) =>
    `CREATE SCHEMA hr; ${some.map((name) => `CREATE TABLE ${name} (id int PRIMARY KEY);`).join('')}`;
  const groupsOf = (all) => names.slice(0, 4).map((name) => all[name].presentation.group);
  await on(tables(names), (all) => expect(groupsOf(all)).toEqual(['Orders', 'Orders', 'Hr', 'Hr']));
  await on(tables(names.slice(0, 4)), (all) => expect(groupsOf(all)).toEqual([null, null, null, null]));
});

test('a name that repeats its module, and a reference with no `_id`, are labelled once', () =>
  on(
    `CREATE TABLE party_party (id int PRIMARY KEY, name text, second_currency text, credit numeric);
     CREATE TABLE sale_sale (id text PRIMARY KEY, display_id int, email text, customer_id int, party int REFERENCES party_party)`,
    (all) => {
      expect([all.sale_sale.label, all.sale_sale.label_field]).toEqual(['Sale', 'display_id']);
      expect(all.sale_sale.relations).toMatchObject([{ name: 'party_party_party', label: 'Party' }]);
      expect(all.party_party.relations).toMatchObject([{ name: 'sale_sale', label: 'Sale' }]);
      expect(all.party_party.formats).toEqual({ credit: { kind: 'money' } });
    },
  ));

test('numbers that only look like minor units or named states are left alone', () =>
  on(
    `CREATE TABLE currencies (id int PRIMARY KEY, code text);
     CREATE TABLE jobs (id int PRIMARY KEY, currency text, salary int, total_count int, fx_rate numeric, price_id int,
       shipping_days int, charge_model int, stock_total int, discount int, tax int, tax_rate numeric, level int, net numeric, mood text CHECK (mood NOT IN ('a', 'b')), created_at_ms bigint,
       grade text CHECK (lower(grade) IN ('a', 'b')));
     COMMENT ON COLUMN jobs.level IS 'From 1 to 5, see RFC 12: levels';
     CREATE TABLE toys (id int PRIMARY KEY, price int, cost int, step smallint);
     COMMENT ON COLUMN toys.cost IS 'In cents'; COMMENT ON COLUMN toys.step IS 'enum(new: 0, in_stock: 1)';
     CREATE TABLE fares (id int PRIMARY KEY, currency_id int REFERENCES currencies, amount bigint)`,
    (all) => {
      expect(all.jobs.formats).toEqual({ net: { kind: 'money', currency_field: 'currency' } });
      expect(all.toys.formats).toEqual({
        cost: { kind: 'money', scale: 2 },
        step: { kind: 'labels', names: { 0: 'New', 1: 'In stock' } },
      });
      expect(all.fares.formats).toEqual({ amount: { kind: 'money', scale: 2, currency_field: 'currency.code' } });
    },
  ));

test('a currency in a comment has the minor units that ISO gives it', () =>
  on(
    `CREATE TABLE tolls (id int PRIMARY KEY, car int, van int);
     COMMENT ON COLUMN tolls.car IS 'HUF cents'; COMMENT ON COLUMN tolls.van IS 'Minor units, in KWD'`,
    (all) =>
      expect(all.tolls.formats).toEqual({
        car: { kind: 'money', currency: 'HUF', scale: 2 },
        van: { kind: 'money', currency: 'KWD', scale: 3 },
      }),
  ));

test('statistics do not decide a unit or a currency', async () => {
  const sql = `
    CREATE TABLE invoices (id int PRIMARY KEY, currency text);
    CREATE TABLE credits (id int PRIMARY KEY, invoice_id int REFERENCES invoices, amount int, vat_rate numeric);
    INSERT INTO credits SELECT n, NULL, n, 0.2 FROM generate_series(1, 40) n;`;
  const formats = { amount: { kind: 'money', scale: 2, currency_field: 'invoice.currency' } };
  for (const more of ['', 'ANALYZE']) await on(sql + more, (all) => expect(all.credits.formats).toEqual(formats));
});

test('cents are not converted where our database role may be missing their currency', async () => {
  const db = await openCatalogs(`
    CREATE TABLE invoices (id int PRIMARY KEY, currency text, total_cents int);
    CREATE TABLE lines (id int PRIMARY KEY, invoice_id int REFERENCES invoices, total_cents int)`);
  const role = `${db.name}_narrow`;
  await db.query(
    `CREATE ROLE ${role}; GRANT SELECT (id, total_cents) ON invoices TO ${role}; GRANT SELECT ON lines TO ${role}`,
  );
  const pool = new pg.Pool({ connectionString: db.url, options: `-c role=${role}` });
  const counts = ({ current }) =>
    ['invoices', 'lines'].map((name) => current.resources.get(name).presentation.formats.size);
  try {
    expect([counts(await db.service()), counts(await db.service({}, pool))]).toEqual([
      [1, 1],
      [0, 0],
    ]);
  } finally {
    await pool.end();
    await db.query(`DROP OWNED BY ${role}; DROP ROLE ${role}`);
    await db.close();
  }
});

test('a name in several languages is read in one, whatever else its column holds', () =>
  on(
    String.raw`CREATE TABLE rooms (id int PRIMARY KEY, name jsonb); CREATE TABLE items (id int PRIMARY KEY, name text);
     INSERT INTO rooms VALUES (1, '{"de_DE": "Saal", "en_US": "Hall"}');
     INSERT INTO items SELECT n, '{"de": "Tageskarte", "en": "Day pass ' || n || '"}' FROM generate_series(5, 40) n;
     INSERT INTO items VALUES (1, '{"de": "M\u00fcsli"}'), (2, 'Plain'), (3, '{"en": "a\u0000"}'), (4, '{"en": "\ud800');
     ANALYZE`,
    async (all, { api }) => {
      expect(all.items.presentation.columns).toEqual(['id', '$self']);
      const labels = await Promise.all([1, 2, 3, 4, 5].map((key) => labelOf(api, 'items', key)));
      expect([await labelOf(api, 'rooms', 1), ...labels]).toEqual(['Hall', 'Müsli', 'Plain', null, null, 'Day pass 5']);
    },
  ));

test('a record with a UUID goes by its number or by another system’s name for it, and else shows its key', () =>
  on(
    `CREATE TABLE "Order" (id uuid PRIMARY KEY, "orderNumber" int);
     CREATE TABLE payments (id uuid PRIMARY KEY, provider_customer_id text, provider_payment_id text);
     CREATE TABLE fees (id uuid PRIMARY KEY, fee_type int, created_at timestamp)`,
    (all) => {
      expect([all.Order.label_field, all.payments.label_field]).toEqual(['orderNumber', 'provider_payment_id']);
      expect(all.payments.presentation.columns[0]).toBe('provider_payment_id');
      expect(all.fees.presentation.columns).toEqual(['id', 'fee_type', 'created_at']);
    },
  ));

describe('a definition', () => {
  const sql = `
    CREATE TABLE cache (id int PRIMARY KEY, name text, amount_cents int, url text);
    CREATE TABLE hits (id int PRIMARY KEY, cache_id int REFERENCES cache, name text);
    CREATE TABLE misses (id int PRIMARY KEY, cache_id int REFERENCES cache, name text)`;

  test('wins over every guess', () => {
    const presentation = { columns: ['url', 'name'], related: ['misses'], group: 'Speed', inMenu: true };
    const fields = { amount_cents: { format: false }, url: { format: { kind: 'code' } } };
    const resources = [
      { table: 'cache', presentation, fields },
      { table: 'hits', presentation: { columns: ['cache.name'] } },
    ];
    return on(
      sql,
      (all) => {
        expect(all.cache.presentation).toEqual({
          columns: ['url', 'name'],
          related: ['misses', 'hits'],
          group: 'Speed',
          in_menu: true,
        });
        expect(all.cache.formats).toEqual({ url: { kind: 'code' } });
        expect(all.hits.presentation.columns).toEqual(['cache.name']);
      },
      { resources },
    );
  });

  test('that does not fit stops the start, and names each mistake', async () => {
    const fields = {
      name: { format: { kind: 'money' } },
      amount_cents: { format: { kind: 'money', currency_field: 'nam' } },
    };
    const resources = [{ table: 'cache', presentation: { columns: ['uri', 'hits'], related: ['hit'] }, fields }];
    const failure = await startBackroom({ sql, options: { resources } }).catch((error) => error.message);
    for (const words of [
      '`money` does not suit a field of type `text`',
      'no field `nam`. Did you mean `name`?',
      'no field `uri`. Did you mean `url`?',
      '`hits` leads to many records',
      'no to-many relation `hit`. Did you mean `hits`?',
    ])
      expect(failure).toContain(words);
  });
});
