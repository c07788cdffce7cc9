import { defineResource, memoryStore } from '../../../src/index.js';
import { ADMIN, startBackroom } from '../../support/app.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';

const payouts = defineResource(
  memoryStore({
    key: ['id'],
    fields: { id: 'text', payee: 'text', amount: 'decimal', paid_at: 'timestamp', shop_id: 'integer' },
    rows: ['Café Zoë', 'Acme', 'Cafeteria Nord'].map((payee, n) => ({
      id: `po/${n}`,
      payee,
      amount: `${n}10.50`,
      paid_at: '2024-03-01T09:30:00Z',
      shop_id: 1,
    })),
  }),
  {
    name: 'payouts',
    labelField: 'payee',
    relations: { shop: { kind: 'one', target: 'shops', on: { shop_id: 'id' } } },
  },
);
const sql = `CREATE TABLE shops (id integer PRIMARY KEY, name text); INSERT INTO shops VALUES (1, 'Harbour')`;

describeInBrowser('a resource in another store', () => {
  const ui = useBrowser(async () => ({
    ...(await startBackroom({ sql, options: { resources: [payouts], writable: true } })),
    admin: ADMIN,
  }));

  test('is listed, searched and opened, and offers no editing', async () => {
    const page = await ui.open('/r/payouts?search=cafe');
    await expectSoon(() => page.getByRole('row').filter({ hasText: 'Harbour' }).count(), 2);
    await page.getByText('Café Zoë').click();
    await page.getByRole('heading', { name: 'Café Zoë' }).waitFor();
    await page.getByRole('link', { name: 'Harbour' }).first().waitFor();
    expect(await page.getByRole('button', { name: /^(Edit(?! (layout|sidebar)$)|Delete)/ }).count()).toBe(0);
    await expectAccessible(page);
  });
});
