import { defineAction, where } from '../../src/index.js';

export const SIDE_TABLES = 113;

/**
 * A customer has 117 relations. Ada has orders, tickets and a row in the last side table, and Bob has nothing. `visits` is
 * large, and has no index on its foreign key.
 */
export const WIDE_SCHEMA = `
  CREATE TABLE agents (id int PRIMARY KEY, name text NOT NULL);
  CREATE TABLE customers (
    id int PRIMARY KEY, name text NOT NULL, status text NOT NULL DEFAULT 'new', phone text, fax text, tax_id text,
    etag text DEFAULT 'abc', agent_id int REFERENCES agents);
  CREATE TABLE orders (id int PRIMARY KEY, customer_id int NOT NULL REFERENCES customers, title text NOT NULL, region text NOT NULL);
  CREATE TABLE tickets (id int PRIMARY KEY, customer_id int REFERENCES customers, subject text NOT NULL);
  CREATE TABLE calls (id int PRIMARY KEY, customer_id int REFERENCES customers, topic text NOT NULL);
  CREATE TABLE visits (id int PRIMARY KEY, customer_id int, page text NOT NULL);
  CREATE INDEX ON orders (customer_id);
  DO $$ BEGIN FOR n IN 1..${SIDE_TABLES} LOOP
    EXECUTE format('CREATE TABLE side_%s (id int PRIMARY KEY, customer_id int REFERENCES customers, name text)', n);
  END LOOP; END $$;
  INSERT INTO agents VALUES (1, 'Zoe');
  INSERT INTO customers (id, name, tax_id, agent_id) VALUES
    (1, 'Ada', 'FR-1234567890', 1), (2, 'Bob', NULL, NULL), (3, 'Cy', NULL, NULL), (4, 'Di', NULL, NULL), (5, 'Ed', NULL, NULL);
  INSERT INTO orders SELECT n, 1, 'Order ' || n, CASE WHEN n <= 2 THEN 'north' ELSE 'south' END FROM generate_series(1, 12) n;
  INSERT INTO orders SELECT n, 3, 'Order ' || n, 'south' FROM generate_series(101, 1600) n;
  INSERT INTO tickets VALUES (1, 1, 'Late parcel'), (2, 1, repeat('Very long. ', 500));
  INSERT INTO side_${SIDE_TABLES} VALUES (1, 1, 'Last');
  INSERT INTO visits SELECT n, 5, repeat('p', 500) FROM generate_series(1, 6000) n;
  ALTER TABLE visits ADD FOREIGN KEY (customer_id) REFERENCES customers;`;

export const WIDE_OPTIONS = {
  writable: true,
  resources: [
    {
      table: 'customers',
      labelField: 'name',
      defaultSort: { property: 'id' },
      segments: [
        { name: 'new', label: 'New customers', freshness: 'live', filter: where('status', 'eq', 'new') },
        { name: 'called', label: 'Called', freshness: 'live', filter: where('phone', 'exist') },
      ],
    },
    { table: 'orders', defaultSort: { property: 'id' } },
  ],
  actions: [
    defineAction('customers', { name: 'welcome', when: where('status', 'eq', 'new'), run: () => {} }),
    defineAction('customers', { name: 'close', when: where('status', 'eq', 'active'), run: () => {} }),
    defineAction('customers', { name: 'erase', approval: true, run: () => {} }),
  ],
};
