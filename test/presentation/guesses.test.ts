import { startBackroom } from '../support/app.js';
import { BILLING, described, labelOf } from './billing.js';

let backroom, api, all;
beforeAll(async () => {
  backroom = await startBackroom({ sql: BILLING });
  ({ api } = backroom);
  all = await described(api);
});
afterAll(() => backroom.stop());

async function asRole(name, permissions) {
  expect((await api.post('/api/roles', { name, permissions })).status).toBe(201);
  return backroom.as({ email: `${name}@example.com`, role: name });
}

describe('a label', () => {
  test('is a person’s whole name, and never their title', async () => {
    expect(all.customer_contacts.label_field).toBe('last_name');
    expect(await labelOf(api, 'customer_contacts', 7)).toBe('Ada Byron 7');
    const { body } = await api.post('/api/search', { text: 'Byron 123' });
    expect(JSON.stringify(body)).toContain('"label":"Ada Byron 123"');
  });

  test('falls back on another field for the rows that lack it', async () => {
    expect([await labelOf(api, 'customers', 9), await labelOf(api, 'customers', 10)]).toEqual([
      'Company 9',
      '10@example.com',
    ]);
    const { body } = await api.get('/api/resources/invoices/records/10?fields=customer');
    expect(body.values.customer).toEqual({ key: '10', label: '10@example.com' });
  });

  test('is not a name that every row shares', () => {
    expect([all.webhooks.label_field, all.invoice_lines.label_field, all.invoices.label_field]).toEqual([
      'id',
      'id',
      'number',
    ]);
  });

  test.each(['hidden', 'masked'])('holds nothing that is %s', async (how) => {
    const agent = await asRole(`names_${how}`, {
      customer_contacts: { can: ['read'], [how]: ['first_name'] },
      customers: { can: ['read'], [how]: ['email'] },
    });
    expect([await labelOf(agent, 'customer_contacts', 7), await labelOf(agent, 'customers', 10)]).toEqual([
      'Byron 7',
      null,
    ]);
  });
});

describe('default columns', () => {
  test('say what, who, how much, in which state and when, and none is mostly empty', () => {
    expect(all.payments.presentation.columns).toEqual([
      'id',
      'invoice',
      'organization',
      'amount_cents',
      'state',
      'created_at',
    ]);
    expect(all.invoices.presentation.columns).toEqual(
      expect.arrayContaining(['number', 'customer', 'total_amount_cents', 'status', 'created_at']),
    );
    expect(all.invoice_lines.presentation.columns).toEqual(
      expect.arrayContaining(['invoice', 'quantity', 'unit_price']),
    );
  });

  test('can all be listed', async () => {
    for (const { name, presentation } of Object.values<any>(all)) {
      const { status } = await api.post(`/api/resources/${name}/query`, { fields: presentation.columns });
      expect([name, status, presentation.columns.length > 0]).toEqual([name, 200, true]);
    }
  });
});

describe('formats', () => {
  test('minor units come with their currency, which may be the parent’s or in the name', () => {
    expect(all.payments.formats.amount_cents).toEqual({ kind: 'money', scale: 2, currency_field: 'amount_currency' });
    expect(all.payments.formats.fee_usd_cents).toEqual({ kind: 'money', scale: 2, currency: 'USD' });
    expect(all.invoice_lines.formats).toEqual({
      unit_price: { kind: 'money', scale: 2, currency_field: 'invoice.currency' },
    });
    expect(all.applied_coupons.formats).toEqual({ amount_cents: { kind: 'money', scale: 2 } });
    expect(all.payments.fields.find(({ name }) => name === 'amount_cents').label).toBe('Amount');
  });

  test('states are named by a comment or a constraint, and part of an address is no state', () => {
    expect(all.invoices.formats).toMatchObject({
      status: { kind: 'labels', names: { 0: 'Draft', 1: 'Finalized', 2: 'Sent back' } },
      kind: { kind: 'labels', names: { one_off: 'One off', recurring: 'Recurring' } },
    });
    expect(all.payments.formats.state).toEqual({ kind: 'labels', names: {} });
    expect(all.customers.formats.state).toBeUndefined();
  });

  test('links, contacts, measures and files are told by their names or their values', () => {
    expect(all.customers.formats).toEqual({
      email: { kind: 'email' },
      phone: { kind: 'phone' },
      homepage: { kind: 'url' },
      country: { kind: 'country' },
    });
    expect(all.webhooks.formats).toEqual({ endpoint: { kind: 'url' } });
    expect(all.invoices.formats).toMatchObject({
      tax_rate: { kind: 'percent', unit: 'fraction' },
      footer_markdown: { kind: 'markdown' },
    });
    expect(all.payments.formats.duration_ms).toEqual({ kind: 'duration', unit: 'milliseconds' });
    expect(all.payments.formats.attempts).toBeUndefined();
    expect(all.scans.formats).toEqual({
      content: expect.objectContaining({
        kind: 'file',
        holds: 'bytes',
        name_field: 'filename',
        type_field: 'content_type',
        size_field: 'byte_size',
      }),
      byte_size: { kind: 'bytes' },
    });
  });

  test('the API still gives what is stored', async () => {
    const { body } = await api.get('/api/resources/invoices/records/2?fields=total_amount_cents,status');
    expect(body.values).toEqual({ total_amount_cents: '200', status: 2 });
  });
});

describe('the menu', () => {
  const groups = (inMenu) => {
    const found = {};
    for (const { name, presentation } of Object.values<any>(all))
      if (presentation.in_menu === inMenu && presentation.group) (found[presentation.group] ??= []).push(name);
    return found;
  };

  test('keeps join tables and the framework’s aside', () => {
    expect(groups(false)).toEqual({
      'Framework tables': ['active_storage_blobs', 'ar_internal_metadata', 'schema_migrations', 'versions'],
      'Join tables': ['customers_taxes', 'invoices_taxes'],
    });
  });

  test('groups tables by name and by what they belong to, but not by their tenant', () => {
    expect(groups(true)).toEqual({
      Coupons: ['applied_coupons', 'coupons'],
      Customers: ['customer_contacts', 'customers', 'subscriptions'],
      Investigations: ['investigation_notes', 'investigations', 'suspects'],
      Invoices: ['invoice_events', 'invoice_lines', 'invoices'],
      Organizations: ['organizations'],
      Other: ['scans', 'taxes', 'webhooks'],
      Payments: ['payment_methods', 'payments'],
      Plans: ['plan_features', 'plans'],
    });
  });
});

test('related lists start with a record’s contents and end with join tables', () => {
  expect(all.invoices.presentation.related).toEqual([
    'invoice_lines',
    'payments',
    'invoice_events',
    'taxes',
    'invoices_taxes',
  ]);
  expect(all.organizations.presentation.related.slice(0, 3).sort()).toEqual(['customers', 'invoices', 'payments']);
});

test('a role finds no trace of what is hidden from it', async () => {
  const agent = await asRole('narrow', {
    payments: { can: ['read'], hidden: ['amount_currency', 'state'] },
    invoice_lines: { can: ['read'] },
    scans: { can: ['read'], hidden: ['filename'] },
    suspects: { can: ['read'], hidden: ['investigation_id'] },
  });
  const seen = await described(agent);
  expect(JSON.stringify(seen)).not.toMatch(/amount_currency|"state"|invoice\.currency|filename|investigation/i);
  // Without the currency, a scale could be wrong by a hundred.
  expect([seen.payments.formats.amount_cents, seen.invoice_lines.formats.unit_price]).toEqual([undefined, undefined]);
  expect(seen.payments.presentation.columns).toEqual(['id', 'amount_cents', 'created_at']);
  expect(seen.suspects.presentation.group).toBe('Other');
});

test('a long description is compressed for those who ask', async () => {
  const encodingFor = async (accepted) =>
    (await api.get('/api/resources', undefined, { 'accept-encoding': accepted })).headers.get('content-encoding');
  expect([await encodingFor('gzip'), await encodingFor('identity')]).toEqual(['gzip', null]);
});
