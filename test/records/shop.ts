import { and, where } from '../../src/index.js';
import { AuditLog } from '../../src/modules/core/audit/audit-log.js';
import { startBackroom } from '../support/app.js';

export const IBAN = 'FR7630006000011234567890189';
export const TOKEN = '0b54f3a2-7c1e-4d0a-9f6b-2a8e5c7d9e10';

const SCHEMA = `
  CREATE TABLE customers (id int PRIMARY KEY, name text, email text UNIQUE, iban text, tax_id text, region text, uid uuid);
  CREATE TABLE orders (id bigint PRIMARY KEY, customer_id int REFERENCES customers, payer_id int REFERENCES customers,
    status text, amount int, memo text);
  CREATE INDEX ON orders (customer_id);
  CREATE TABLE tags (code text PRIMARY KEY, name text);
  CREATE TABLE order_tags (order_id bigint REFERENCES orders, tag_code text REFERENCES tags, PRIMARY KEY (order_id, tag_code));
  CREATE TABLE lines (message text);
  INSERT INTO customers VALUES
    (1, 'Zoé Martin', 'zoe@example.com', '${IBAN}', 'TX-900001', 'north', '${TOKEN}'),
    (2, 'Bo Lamarque', 'Bo@Example.com', 'DE89 3704 0044 0532 0130 00', 'TX-900002', 'north', NULL),
    (3, 'Cy Martin', 'cy@example.com', 'NL91ABNA0417164300', NULL, 'south', NULL);
  INSERT INTO orders SELECT n, 1 + n % 3, 1, 'open', nullif(n % 4, 0), 'parcel' FROM generate_series(1, 12) n;
  INSERT INTO orders VALUES (9007199254740993, NULL, NULL, 'done', 9, 'write to zoe@example.com about Mars');
  INSERT INTO tags VALUES ('a/b', 'Fragile'), ('50%', 'Sale');
  INSERT INTO order_tags VALUES (1, 'a/b'), (2, 'a/b'), (2, '50%');
  INSERT INTO lines VALUES ('Zoé Martin')`;

const CLERK = {
  customers: { can: ['read'], scope: and(where('region', 'eq', 'north')), hidden: ['tax_id'], masked: ['iban'] },
  orders: { can: ['read'] },
};

/** A small shop, and a clerk who sees its northern customers, without their tax IDs and with their IBANs masked. */
export async function startShop(options = {}) {
  const backroom = await startBackroom({
    sql: SCHEMA,
    options: { writable: true, roles: [{ name: 'clerk', permissions: CLERK }], ...options },
  });
  const events = async (condition) => {
    await backroom.app.get(AuditLog).flush();
    return backroom.home.query(
      `SELECT action, actor, resource, keys, details FROM backroom.audit_events WHERE ${condition} ORDER BY id`,
    );
  };
  return { ...backroom, events, clerk: await backroom.as({ email: 'clerk@example.com', role: 'clerk' }) };
}
