/** For each table: its key's columns, and their values for the row numbered `n`. */
const KEYS = {
  numbers: ['id bigint', 'id', 'n + 9007199254740990'],
  texts: ['id text', 'id', `coalesce((ARRAY['a', 'B', 'é', ' "', '{\\,', 'null'])[n % 6 + 1] || nullif(n, 5), 'NULL')`],
  uuids: ['id uuid', 'id', `md5(n::text)::uuid`],
  pairs: ['kind state, id integer', 'kind, id', `(enum_range(NULL::state))[n % 3 + 1], n / 3`],
  mails: ['id citext', 'id', `(ARRAY['a', 'B'])[n % 2 + 1] || n || '@example.com'`],
  moments: [
    'id timestamp, flag boolean',
    'id, flag',
    `timestamp '2024-03-30' + n / 2 * interval '37.000001 min', n % 2 = 0`,
  ],
};

export const TABLES = Object.keys(KEYS);
export const ROWS = 90;

const table = ([name, [columns, key, values]]) => `
  CREATE TABLE ${name} (
    ${columns}, n integer NOT NULL, amount numeric, ratio float8, state state, label text, nick citext, at timestamptz,
    owner_id integer REFERENCES owners, PRIMARY KEY (${key}));
  INSERT INTO ${name}
  SELECT ${values}, n, nullif(n * 7 % 11, 3) * 1234567890123456.789, nullif(n % 9, 4) / 7.0,
    (enum_range(NULL::state))[n * 5 % 7 / 2 + 1], (ARRAY['x', 'Y', 'é', 'z z', ''])[n * 3 % 13 / 2 + 1],
    (ARRAY['al', 'Bo', 'cy'])[n % 4 + 1], timestamptz '2024-01-01Z' + nullif(n * 13 % 40, 7) * interval '50 hours', nullif(n % 7, 0)
  FROM generate_series(1, ${ROWS}) n;`;

/** The same columns, with ties and NULLs in each, under keys of every kind. */
export const SCHEMA = `
  CREATE EXTENSION citext;
  CREATE TYPE state AS ENUM ('open', 'done', 'archived');
  CREATE TABLE owners (id integer PRIMARY KEY, name text, region text);
  INSERT INTO owners SELECT n, nullif('owner ' || n % 4, 'owner 0'), (ARRAY['North', 'South'])[n % 3 + 1] FROM generate_series(1, 6) n;
  ${Object.entries(KEYS).map(table).join('')}
  ANALYZE;`;
