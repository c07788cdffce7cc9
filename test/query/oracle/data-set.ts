// A small shop in which a third of everything is NULL, and values repeat so that sorts have ties.
import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { citext, EXTENSIONS, interval, ltree } from './extension-types.js';

const where = (property, operator, ...values) => ({ property, operator, values });
const and = (...expressions) => ({ conditional: 'and', expressions });
const fromNow = (hours) => new Date(Date.now() + hours * 3_600_000).toISOString().replace('Z', '000Z');
const NEAR = [-9000.5, -2405.5, -797.5, -173.5, -29.5, -5.5, -0.5, 0.5, 5.5, 29.5, 173.5].map(fromNow);

const field = (type, sql, pool, more = {}) => ({ type, sql, pool, ...more });
const number = (sql, pool) => field('number', sql, pool);
const WORDS = [
  '',
  'vip',
  'VIP lounge',
  'null',
  '50%',
  'a_b',
  'axb',
  'c\\',
  'Été',
  'été',
  "o'k",
  'a,"b"',
  '{x}',
  '日本',
];
const text = () => field('text', 'text COLLATE "C"', WORDS);
const integer = () => number('integer', [-3, 0, 1, 2, 10]);
const price = () =>
  number('numeric(20,4)', ['-0.0001', '0.0000', '9.5000', '9999999999999999.9998', '9999999999999999.9999']);
const boolean = () => field('boolean', 'boolean', [true, false]);
const DAYS = ['2024-11-02', '2024-11-03', '2024-11-04', ...NEAR.map((instant) => instant.slice(0, 10))];
const INSTANTS = [
  ...['03T00:00:00.000000', '03T03:59:59.999999', '03T04:00:00.000000', '03T04:00:00.000001'],
  ...['04T04:59:59.999999', '04T05:00:00.000000'],
]
  .map((time) => `2024-11-${time}Z`)
  .concat(NEAR);
const timestamp = (sql) => field('timestamp', sql, INSTANTS, { days: DAYS });
const STATUSES = ['new', 'paid', 'closed'];
const DOCUMENTS = [
  {},
  { n: 5, s: 'vip', deep: { flag: true } },
  { n: 10, s: 'Été', deep: { flag: false }, list: ['a_b', 5] },
  { n: '5', s: 5, deep: { flag: 'true' } },
  { n: null, s: null, deep: null },
  { n: -2.5, s: '', deep: 7, list: [] },
  { n: 'many', s: 'null', list: [10] },
];
const json = (sql) => field('json', sql, DOCUMENTS, { paths: ['n', 's', 'deep.flag', 'list.0', 'absent'] });
const ids = (count, make = (n): any => n) => Array.from({ length: count }, (_, index) => make(index + 1));
const ITEM_IDS = ids(48, (n) => String(9007199254740980n + BigInt(n)));
/** Too long for a B-tree's entry, and too random to be compressed, so it is stored apart from its row. */
const LONG = ids(150, (n) => createHash('sha256').update(String(n)).digest('hex')).join('');
const LABEL_IDS = ['a/b', 'red', '50%', '..'];

const link = (kind, target, from, to) => ({
  kind,
  target,
  find: (row, tables) => tables[target].filter((other) => row[from] !== null && other[to] === row[from]),
});
const across = (target, near, far) => ({
  kind: 'many',
  target,
  find: (row, tables) =>
    tables[target].filter(({ id }) => tables.item_labels.some((pair) => pair[near] === row.id && pair[far] === id)),
});
const virtual = (rules) => ({ type: 'enum', rules, choices: Object.keys(rules), pool: Object.keys(rules) });

export const model: any = {
  regions: {
    key: ['id'],
    keys: ids(5, (id) => ({ id })),
    fields: { id: number('integer', ids(5)), name: text(), parent_id: number('integer REFERENCES regions', ids(5)) },
    relations: { parent: link('one', 'regions', 'parent_id', 'id'), owners: link('many', 'owners', 'id', 'region_id') },
    searchable: ['name'],
  },
  owners: {
    key: ['id'],
    keys: ids(12, (id) => ({ id })),
    fields: {
      id: number('integer', ids(12)),
      name: text(),
      age: integer(),
      seen_at: timestamp('timestamptz'),
      profile: json('jsonb'),
      archived: field('boolean', 'boolean', [true, false, false]),
      region_id: number('integer REFERENCES regions', ids(5)),
      handle: citext(),
      essay: { ...text(), pool: ['vip', LONG, `${LONG} vip`, `${LONG} été`], sqlOnly: true },
      years: { ...integer(), sql: undefined, formula: 'coalesce(@.age, 0)', compute: (row) => row.age ?? 0 },
      stage: virtual({ unknown: and(where('age', 'not_exist')), grown: and(where('age', 'gte', 2)) }),
    },
    relations: { region: link('one', 'regions', 'region_id', 'id'), items: link('many', 'items', 'id', 'owner_id') },
    scope: and(where('archived', 'not_eq', true)),
    searchable: ['name'],
  },
  items: {
    key: ['id'],
    keys: ITEM_IDS.map((id) => ({ id })),
    fields: {
      id: number('bigint', ITEM_IDS),
      title: text(),
      note: text(),
      rank: { ...number('integer NOT NULL', [1, 2, 3]), required: true },
      quantity: integer(),
      price: price(),
      ratio: number('double precision', [-1.5, 0, 0.1, 0.30000000000000004, 1e21]),
      active: boolean(),
      day: field('date', 'date', DAYS),
      at: timestamp('timestamptz'),
      local_at: timestamp('timestamp'),
      clock: field('time', 'time', ['00:00:00', '09:30:00', '09:30:00.000001', '23:59:59']),
      reference: field(
        'uuid',
        'uuid',
        ['0', '7', 'f'].map((digit) => `${digit.repeat(8)}-0000-4000-8000-${'1'.repeat(12)}`),
      ),
      status: field('enum', 'status', STATUSES, { choices: STATUSES }),
      tags: field('array', 'text[]', [[], ['vip'], ['vip', 'a,"b"'], ['null', null], ['c\\', '']], { element: text() }),
      scores: field('array', 'integer[]', [[], [1], [1, 2, 10], [null, 0]], { element: integer() }),
      meta: json('jsonb'),
      raw: json('json'),
      deleted: field('boolean', 'boolean', [true, false, false, false]),
      owner_id: number('integer REFERENCES owners', ids(12)),
      wait: interval(),
      path: ltree(),
      sizes: field('array', 'smallint[]', [[], [1], [2, 10], [null, 0]], { element: integer(), sqlOnly: true }),
      weight: {
        ...number(undefined, [-3, 0, 2, 6, 30]),
        generated: 'integer GENERATED ALWAYS AS (quantity * rank) STORED',
        compute: (row) => (row.quantity === null ? null : row.quantity * row.rank),
      },
      doubled: {
        ...number(undefined, [-6, 0, 2, 4, 20]),
        formula: '@.quantity + @.quantity',
        compute: (row) => (row.quantity === null ? null : 2 * row.quantity),
      },
      state: virtual({
        stocked: and(where('quantity', 'gt', 0), where('lines', 'exist')),
        orphan: and(where('quantity', 'not_between', 1, 10), where('owner.name', 'not_exist')),
        idle: and(where('quantity', 'gt', 0), where('lines', 'not_exist')),
      }),
    },
    relations: {
      owner: link('one', 'owners', 'owner_id', 'id'),
      lines: link('many', 'lines', 'id', 'item_id'),
      labels: across('labels', 'item_id', 'label_id'),
    },
    scope: and(where('deleted', 'not_eq', true)),
    searchable: ['title', 'note', 'owner.name'],
    indexes: ['quantity', 'at, id', 'title', 'rank', 'status, day DESC', 'wait', 'path, id'],
  },
  lines: {
    key: ['item_id', 'position'],
    keys: ITEM_IDS.slice(0, 24).flatMap((item_id, n) => ids(n % 4, (position) => ({ item_id, position }))),
    fields: {
      item_id: number('bigint REFERENCES items', ITEM_IDS),
      position: number('integer', ids(3)),
      amount: price(),
      memo: text(),
    },
    relations: { item: link('one', 'items', 'item_id', 'id') },
    searchable: ['memo'],
    indexes: ['amount'],
  },
  labels: {
    key: ['id'],
    keys: LABEL_IDS.map((id) => ({ id })),
    fields: { id: { ...text(), pool: LABEL_IDS }, name: text() },
    relations: { items: across('items', 'label_id', 'item_id') },
    searchable: ['name'],
  },
};

const fieldsOf = (resource, having): any[] => Object.entries<any>(resource.fields).filter(([, one]) => one[having]);

function drawRows(resource, seed) {
  const draw = ({ pool, required }) => fc.constantFrom(...pool, ...(required ? [] : ids(pool.length / 2, () => null)));
  const row = fc.record(Object.fromEntries(fieldsOf(resource, 'sql').map(([name, one]) => [name, draw(one)])));
  const rows = fc.sample(fc.noBias(row), { seed, numRuns: resource.keys.length });
  return resource.keys.map((key, index) => ({ ...rows[index], ...key }));
}

export const tables = {
  ...Object.fromEntries(Object.entries(model).map(([name, resource], seed) => [name, drawRows(resource, seed)])),
  item_labels: ITEM_IDS.flatMap((item_id, n) =>
    LABEL_IDS.filter((_, bit) => n % 3 && (n >> bit) % 2).map((label_id) => ({ item_id, label_id })),
  ),
};

function createTable([name, resource]: any) {
  const columns = fieldsOf(resource, 'sql').map(([column, { sql }]) => `${column} ${sql}`);
  const generated = fieldsOf(resource, 'generated').map(([column, { generated }]) => `${column} ${generated}`);
  const indexes = (resource.indexes ?? []).map((index) => `CREATE INDEX ON ${name} (${index});`);
  return `CREATE TABLE ${name} (${[...columns, ...generated]}, PRIMARY KEY (${resource.key})); ${indexes.join(' ')}`;
}

function insert([name, rows]) {
  const columns = Object.keys(rows[0]);
  const source = `json_populate_recordset(NULL::${name}, $rows$${JSON.stringify(rows)}$rows$)`;
  return `INSERT INTO ${name} (${columns}) SELECT ${columns} FROM ${source};`;
}

/** Makes and fills the tables in PostgreSQL. */
export const sql = [
  EXTENSIONS,
  `CREATE TYPE status AS ENUM (${STATUSES.map((status) => `'${status}'`)});`,
  ...Object.entries(model).map(createTable),
  `CREATE TABLE item_labels (
     item_id bigint REFERENCES items, label_id text COLLATE "C" REFERENCES labels, PRIMARY KEY (item_id, label_id));`,
  ...Object.entries(tables).map(insert),
  // Some lines are in a child table. It also repeats keys of its parent, and those rows are no records of the parent.
  `CREATE TABLE old_lines (reason text) INHERITS (lines); ALTER TABLE old_lines REPLICA IDENTITY FULL;
   WITH moved AS (DELETE FROM ONLY lines WHERE position = 2 RETURNING *) INSERT INTO old_lines TABLE moved;
   INSERT INTO old_lines SELECT item_id, position, 9.5, 'vip' FROM ONLY lines WHERE position = 1;`,
].join('\n');

/** The `resources` option that says the same as the model. */
export const resources = Object.entries<any>(model).map(([table, resource]) => ({
  table,
  scope: resource.scope,
  searchable: resource.searchable,
  virtual: Object.fromEntries(fieldsOf(resource, 'rules').map(([name, { rules }]) => [name, { choices: rules }])),
  computed: Object.fromEntries(
    fieldsOf(resource, 'formula').map(([name, { formula }]) => [
      name,
      { type: 'integer', sql: (row) => formula.replaceAll('@', row), dependsOn: [] },
    ]),
  ),
}));
