const rails = 'created_at timestamp NOT NULL, updated_at timestamp NOT NULL';
const plain = (name, columns) => `CREATE TABLE ${name} (id serial PRIMARY KEY, ${columns}, ${rails});`;
const owned = (name, columns) => plain(name, `organization_id int NOT NULL REFERENCES organizations, ${columns}`);

/** A billing application as Rails would lay it out, with 300 rows in each table that matters. */
export const BILLING = `
  CREATE TABLE schema_migrations (version text PRIMARY KEY);
  CREATE TABLE ar_internal_metadata (key text PRIMARY KEY, value text);
  ${plain('active_storage_blobs', 'key text, filename text')}
  ${plain('versions', 'item_type text, item_id int, whodunnit text')}
  ${plain('organizations', 'name text')}
  ${owned(
    'customers',
    `title text, name text, firstname text, lastname text, email text, phone text, homepage text, country text, city text,
     state text, currency text`,
  )}
  ${owned('customer_contacts', 'customer_id int NOT NULL, title text, first_name text, last_name text')}
  ${owned(
    'invoices',
    `customer_id int NOT NULL REFERENCES customers, number text, currency text, total_amount_cents bigint,
    status int, kind varchar(10) CHECK (kind IN ('one_off', 'recurring')), tax_rate numeric(5, 4), footer_markdown text`,
  )}
  COMMENT ON COLUMN invoices.status IS '0: draft, 1: finalized, 2: sent back';
  ${owned('invoice_lines', 'invoice_id int NOT NULL REFERENCES invoices, quantity int, unit_price int, description text')}
  ${owned('invoice_events', 'invoice_id int NOT NULL REFERENCES invoices, action text')}
  ${owned(
    'payments',
    `provider_note text, failed_at timestamp, refund_reason text, legacy_code text DEFAULT '', retry_after date,
     invoice_id int REFERENCES invoices, provider_data jsonb, state text, amount_currency text, amount_cents bigint,
     fee_usd_cents int, attempts int, duration_ms int`,
  )}
  ${owned('payment_methods', 'name text')}
  ${owned('taxes', 'name text, code text')}
  CREATE TABLE invoices_taxes (invoice_id int REFERENCES invoices, tax_id int REFERENCES taxes, PRIMARY KEY (invoice_id, tax_id));
  CREATE TABLE customers_taxes (customer_id int, tax_id int);
  ${plain('subscriptions', 'customer_id int NOT NULL REFERENCES customers, plan_id int')}
  ${owned('plans', 'name text, code text')}
  ${owned('plan_features', 'plan_id int, name text')}
  ${owned('coupons', 'name text')}
  ${owned('applied_coupons', 'coupon_id int, amount_cents int')}
  ${owned('scans', 'filename text, content_type text, content bytea, checksum bytea, byte_size bigint')}
  ${owned('webhooks', 'name text, endpoint text')}
  ${owned('investigations', 'name text')}
  ${owned('investigation_notes', 'body text')}
  ${plain('suspects', 'investigation_id int NOT NULL, name text')}

  INSERT INTO organizations VALUES (1, 'Acme', now(), now());
  INSERT INTO customers SELECT n, 1, 'Mr.', CASE WHEN n % 10 > 0 THEN 'Company ' || n END, NULL, NULL, n || '@example.com',
    '+33 1 00 00 ' || n, 'https://example.com/' || n, (ARRAY['FR', 'JP', 'KW'])[n % 3 + 1], 'City ' || n % 7, 'Region', 'EUR',
    now(), now() FROM generate_series(1, 300) n;
  INSERT INTO customer_contacts SELECT n, 1, n, 'Mr.', 'Ada', 'Byron ' || n, now(), now() FROM generate_series(1, 300) n;
  INSERT INTO invoices SELECT n, 1, n, 'INV-' || n, 'EUR', n * 100, n % 3, 'one_off', 0.2, NULL, now(), now()
    FROM generate_series(1, 300) n;
  INSERT INTO invoice_lines SELECT n, 1, n, n % 4, n, 'Seats', now(), now() FROM generate_series(1, 300) n;
  INSERT INTO invoice_events SELECT n, 1, n, 'sent', now(), now() FROM generate_series(1, 300) n;
  INSERT INTO payments (organization_id, invoice_id, provider_data, state, amount_currency, amount_cents, created_at, updated_at)
    SELECT 1, n, '{"a": 1}', (ARRAY['paid', 'failed'])[n % 2 + 1], 'EUR', n * 99, now(), now() FROM generate_series(1, 300) n;
  INSERT INTO webhooks SELECT n, 1, 'default', 'https://example.com/hook/' || n, now(), now() FROM generate_series(1, 300) n;
  ANALYZE;`;

/** The resources that a client is told of, by name, each with its `formats` by field. */
export async function described(api): Promise<any> {
  const { body } = await api.get('/api/resources');
  const formatsOf = ({ fields }) =>
    Object.fromEntries(fields.flatMap(({ name, format }) => (format ? [[name, format]] : [])));
  return Object.fromEntries(
    body.data.map((resource) => [resource.name, { ...resource, formats: formatsOf(resource) }]),
  );
}

export async function labelOf(api, resource, key) {
  const { body } = await api.get(`/api/resources/${resource}/records/${key}?fields=$self`);
  return body.values.$self.label;
}
