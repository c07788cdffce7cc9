import { and, defineResource, where } from '../../src/index.js';

/** Sales every 47 minutes around both of 2024's changes of the clocks, and a few awkward ones. */
export const SHOP = `
  CREATE TYPE status AS ENUM ('open', 'paid', 'void');
  CREATE TABLE shops (id bigint PRIMARY KEY, name text, region text, rent numeric);
  CREATE TABLE tills (shop_id bigint, "no." int, PRIMARY KEY (shop_id, "no."));
  CREATE TABLE sales (
    id int PRIMARY KEY, shop_id bigint REFERENCES shops, till int, status status, currency text, amount numeric(20, 4),
    units bigint, weight real, gift boolean, sold_at timestamptz, logged_at timestamp, due date, card text, meta jsonb,
    tags text[], CONSTRAINT till FOREIGN KEY (shop_id, till) REFERENCES tills);
  INSERT INTO shops VALUES
    (9007199254740992, 'Twin', 'north', 10), (9007199254740993, 'Twin', 'south', 20), (3, 'Alder', 'north', 30), (4, NULL, NULL, NULL);
  INSERT INTO tills SELECT id, n FROM shops, generate_series(1, 2) n;
  INSERT INTO sales
  SELECT n, (ARRAY[9007199254740992, 9007199254740993, 3, 4, NULL])[n % 5 + 1], nullif(n % 3, 0),
    (ARRAY['open', 'paid', 'paid', 'void', NULL, 'paid', 'open'])[n % 7 + 1]::status, (ARRAY['EUR', 'GBP', '', NULL])[n % 4 + 1],
    nullif(n % 11, 0) * 10.0001, n, 0.1, nullif(n % 3, 2) = 1, at, at AT TIME ZONE 'UTC', (at AT TIME ZONE 'UTC')::date,
    '4000 0000 0000 ' || 1000 + n, (ARRAY['{"via": "web"}', '{"via": 7}', '{"via": null}', NULL])[n % 4 + 1]::jsonb, '{}'
  FROM generate_series(1, 400) n, LATERAL (SELECT
    (ARRAY['2024-03-30 00:00Z', '2024-04-05 12:00Z', '2024-10-25 12:00Z', '2024-11-02 00:00Z'])[(n - 1) / 100 + 1]::timestamptz
    + (n - 1) % 100 * interval '47 minutes' AS at) times;
  INSERT INTO sales (id, amount, units, sold_at, due) VALUES
    (401, 9999999999999999.9999, 9223372036854775807, NULL, NULL),
    (402, 9999999999999999.9999, 9223372036854775807, '2023-12-31 23:30Z', '2023-12-31')`;

export const SALES = defineResource('sales', {
  virtual: {
    // The rules overlap: a large sale passes both.
    size: { choices: { large: and(where('amount', 'gte', 80)), fair: and(where('amount', 'gte', 30)) } },
  },
});
