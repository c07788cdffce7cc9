import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { specimenPdf } from '../../../src/demo/database/specimens/pdf.js';
import { specimenPng } from '../../../src/demo/database/specimens/png.js';
import { defineAction } from '../../../src/index.js';
import { events, newFolder, upload } from '../../documents/kit.js';
import { ADMIN, PASSWORD, startBackroom } from '../../support/app.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';
import { click } from '../list-steps.js';
import { expectField, input, line, region, save } from '../record-steps.js';

const PDF = specimenPdf([
  ['Invoice', 'First page'],
  ['Terms', 'Second page'],
]);
const PNG = specimenPng(['A card']);
const SVG = Buffer.from('<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>');
const SQL = `
  CREATE TABLE payments (id int PRIMARY KEY, title text);
  CREATE TABLE receipts (id serial PRIMARY KEY, payment_id int REFERENCES payments, title text, story text, name text,
    scan bytea, photo text, link text);
  INSERT INTO payments VALUES (1, 'Lunch'), (2, 'Dinner')`;
const APPROVER = { email: 'approver@example.com', password: PASSWORD, role: 'admin' };
const SUPPORT = { email: 'support@example.com', password: PASSWORD, role: 'support' };

async function start() {
  const folder = newFolder();
  const site = createServer((_, response) => response.setHeader('content-type', 'image/png').end(PNG));
  await once(site.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${(site.address() as any).port}`;
  const fields = {
    scan: { format: { kind: 'file', holds: 'bytes', name_field: 'name', shown_on: ['payment'] } },
    photo: { format: { kind: 'image', holds: 'key', storage: 'files', max_bytes: 5000 } },
    link: { format: { kind: 'image', holds: 'url' } },
  };
  const dispute = defineAction('payments', {
    name: 'dispute',
    form: { letter: { type: 'file', required: true } },
    approval: true,
    run: ({ input, key, records }) => records.create('receipts', { payment_id: key, scan: input.letter }),
  });
  const presentation = { columns: ['id', 'title', 'story', 'scan', 'link'] };
  const resources = [{ table: 'receipts', fields, presentation }];
  const options = {
    writable: true,
    resources,
    actions: [dispute],
    roles: [{ name: 'support', permissions: { receipts: { can: ['read', 'reveal'], masked: ['scan'] } } }],
    storages: { files: { folder } },
    documentOrigins: [origin],
  };
  const backroom = await startBackroom({ sql: SQL, options });
  await backroom.as(APPROVER);
  await backroom.as(SUPPORT);
  const stop = async () => {
    await backroom.stop();
    site.close();
    rmSync(folder, { recursive: true });
  };
  return { ...backroom, stop, admin: ADMIN, provider: { url: origin } };
}

describeInBrowser('documents', () => {
  const ui = useBrowser(start);
  const pane = (page) => region(page, 'Documents');
  const sheet = (page) => pane(page).locator('.sheet').boundingBox();
  const choose = (within, name, buffer) =>
    within.locator('input[type=file]').setInputFiles({ name, buffer, mimeType: 'text/html' });
  const stored = async (id) => (await ui.db.query('SELECT * FROM receipts WHERE id = $1', [id]))[0];
  const expectImage = (page) =>
    expectSoon(
      () =>
        pane(page)
          .locator('img')
          .evaluate((image) => image.naturalWidth),
      528,
    );

  async function add(values) {
    const places = Object.keys(values).map((_, at) => `$${at + 1}`);
    const statement = `INSERT INTO receipts (${Object.keys(values).join()}) VALUES (${places.join()}) RETURNING id`;
    return (await ui.db.query(statement, Object.values(values)))[0].id;
  }

  test('a list shows sizes and previews, and an edit never saves a preview back', async () => {
    const story = 'Once upon a time. '.repeat(500);
    const id = await add({ title: 'Long', story, scan: Buffer.alloc(30_000_000) });
    const page = await ui.open('/r/receipts');
    const row = page.locator(`tr[data-key="${id}"]`);
    await expectSoon(() => row.locator('.file-name').innerText(), '30 MB');
    expect(await row.getByText('Once upon').textContent()).toBe(`${story.slice(0, 200)}…`);
    expect((await row.boundingBox()).width).toBeLessThan(page.viewportSize().width);
    await row.getByText('Long').click();
    await pane(page).getByText('It is large, so it is loaded only if you ask.').waitFor();
    await click(page, 'Edit');
    await input(page, 'Title').fill('Longer');
    await save(page);
    const kept = 'SELECT title, story, length(scan) AS size FROM receipts WHERE id = $1';
    expect(await ui.db.query(kept, [id])).toEqual([{ title: 'Longer', story, size: 30_000_000 }]);
    await ui.leave();
    await ui.db.query('DELETE FROM receipts');
  });

  test("a parent's page shows its receipts, with pages, zoom, rotation and a download, on a phone too", async () => {
    const ids = [
      await add({ payment_id: 1, name: 'card.png', scan: PNG }),
      await add({ payment_id: 1, name: 'invoice.pdf', scan: PDF }),
    ];
    await add({ payment_id: 2, name: 'other.pdf', scan: PDF });
    const page = await ui.open('/r/payments/1', { viewport: { width: 390, height: 800 } });
    const choices = pane(page).locator('[aria-pressed]');
    await expectSoon(async () => (await choices.allInnerTexts()).sort(), ['card.png', 'invoice.pdf']);
    await choices.getByText('invoice.pdf').click();
    const canvas = pane(page)
      .getByRole('img', { name: /page 1.*First page/ })
      .locator('canvas');
    const darkPixels = (drawn) =>
      drawn
        .getContext('2d')
        .getImageData(0, 0, drawn.width, drawn.height)
        .data.filter((part) => part < 100).length;
    expect(await canvas.evaluate(darkPixels)).toBeGreaterThan(100);
    await expectAccessible(page);

    const upright = await sheet(page);
    const frame = await pane(page).boundingBox();
    expect(upright.x + upright.width).toBeLessThan(frame.x + frame.width);
    await click(page, 'Next page');
    await pane(page)
      .getByRole('img', { name: /page 2.*Second page/ })
      .waitFor();
    await page.keyboard.press('+');
    await expectSoon(async () => Math.round((10 * (await sheet(page)).width) / upright.width), 15);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);
    await page.keyboard.press('0');
    await page.keyboard.press('r');
    await expectSoon(() => sheet(page).then(({ width, height }) => width > height && width < 390), true);

    const [saved] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('link', { name: 'Download' }).click(),
    ]);
    expect([saved.suggestedFilename(), readFileSync(await saved.path())]).toEqual(['invoice.pdf', PDF]);
    const views = (await events(ui, 'record.document')).filter(({ keys }) => keys[0] === `${ids[1]}`);
    expect(views.map(({ details }) => details.download)).toEqual([undefined, true]);
    await choices.getByText('card.png').click();
    await expectImage(page);
  });

  test("a related record's document with no name is called by that record", async () => {
    await ui.db.query(`INSERT INTO payments VALUES (3, 'Breakfast')`);
    const id = await add({ payment_id: 3, scan: PNG });
    const page = await ui.open('/r/payments/3');
    await expectSoon(() => pane(page).locator('img').getAttribute('alt'), `#${id}: Scan`);
  });

  test('a masked document opens in the viewer for a reason, and is saved and hidden again', async () => {
    const page = await ui.open(`/r/receipts/${await add({ name: 'card.png', scan: PNG })}`, { as: SUPPORT });
    await click(page, 'Reveal Scan');
    await page.getByRole('dialog').getByLabel('Reason').fill('The customer called');
    await page.getByRole('dialog').getByRole('button', { name: 'Reveal' }).click();
    await expectImage(page);
    await region(page, 'Timeline').getByText('The customer called').waitFor();
    const [saved] = await Promise.all([page.waitForEvent('download'), click(page, 'Download')]);
    expect([saved.suggestedFilename(), readFileSync(await saved.path())]).toEqual(['card.png', PNG]);
    await click(page, 'Hide Scan');
    await pane(page).waitFor({ state: 'detached' });
  });

  test('a locked table of documents is named and tried again, and more than 20 lead to their list', async () => {
    await ui.db.query(`INSERT INTO payments VALUES (4, 'Tour')`);
    await ui.db.query('INSERT INTO receipts (payment_id, scan) SELECT 4, $1 FROM generate_series(1, 22)', [PNG]);
    const blocker = await ui.db.pool.connect();
    let page, note;
    try {
      await blocker.query('BEGIN; LOCK TABLE receipts');
      page = await ui.open('/r/payments/4', { viewport: { width: 390, height: 800 } });
      await page.getByText('Loading the documents of Receipts').waitFor();
      note = page.getByRole('alert').filter({ hasText: 'The documents of Receipts could not be loaded' });
      await note.waitFor();
      await region(page, 'Receipts').getByRole('button', { name: 'Try again' }).waitFor();
    } finally {
      await blocker.query('ROLLBACK');
      blocker.release();
    }
    await note.getByRole('button', { name: 'Try again' }).click();
    await expectImage(page);
    await page.getByText('Only the documents of the first 20 Receipts are here.').waitFor();
    expect(await page.getByRole('alert').count()).toBe(0);
    await page.getByRole('link', { name: 'See them all' }).click();
    await page.getByText('22 records').waitFor();
  });

  test.each([
    [{ scan: SVG, name: 'logo.svg' }, 'Only images and PDFs are shown here.'],
    [{ scan: PDF.subarray(0, 40) }, 'The PDF is damaged.'],
    [{ link: 'https://files.example/a.png' }, 'It is on another site.'],
  ])('what cannot be shown says why (%#)', async (values, words) => {
    const page = await ui.open(`/r/receipts/${await add(values)}`);
    await pane(page).getByText(words).waitFor();
  });

  test('an address is loaded from an allowed site, and one that would run code is only text', async () => {
    const page = await ui.open(`/r/receipts/${await add({ link: `${ui.provider.url}/a.png` })}`);
    await expectImage(page);
    await page.goto(`${ui.url}/r/receipts/${await add({ link: 'javascript:alert(1)' })}`);
    await expectField(page, 'Link', 'javascript:alert(1)');
    expect([await line(page, 'Link').locator('a').count(), await pane(page).count()]).toEqual([0, 0]);
  });

  test('a new record takes files, and refuses one that is too large or is no image', async () => {
    const page = await ui.open('/r/receipts');
    await page.getByText('New', { exact: true }).click();
    await choose(line(page, 'Photo'), 'big.png', Buffer.concat([PNG, Buffer.alloc(5000)]));
    await line(page, 'Photo')
      .getByText(/big.png is too large.*the limit is 5 kB/)
      .waitFor();
    const dataTransfer = await page.evaluateHandle(`{
      const dropped = new DataTransfer();
      dropped.items.add(new File([new Uint8Array(20 * 1024 * 1024 + 1)], 'big.pdf'));
      dropped;
    }`);
    await line(page, 'Scan').locator('.file-input').dispatchEvent('drop', { dataTransfer });
    await line(page, 'Scan').getByText('it holds 20.1 MiB, and the limit is 20 MiB').waitFor();
    ui.expectRefusal(415);
    await choose(line(page, 'Photo'), 'logo.png', SVG);
    await line(page, 'Photo').getByText('takes an image').waitFor();
    await choose(line(page, 'Photo'), 'card.png', PNG);
    await choose(line(page, 'Scan'), 'invoice.pdf', PDF);
    await input(page, 'Title').fill('With files');
    await expectSoon(() => page.getByLabel('Uploading').count(), 0);
    await expectAccessible(page);
    await page.getByRole('button', { name: /^Create/ }).click();
    await pane(page)
      .getByRole('img', { name: /First page/ })
      .waitFor();
    const made = await stored(new URL(page.url()).pathname.split('/').at(-1));
    expect(made).toMatchObject({
      title: 'With files',
      name: 'invoice.pdf',
      scan: PDF,
      photo: expect.stringMatching(/\.png$/),
    });
  });

  test("replacing a document shows the new one, and asks first about a colleague's", async () => {
    const id = await add({ scan: PDF });
    const page = await ui.open(`/r/receipts/${id}`);
    await click(page, 'Edit');
    await choose(line(page, 'Scan'), 'mine.png', PNG);
    await expectSoon(() => page.getByLabel('Uploading').count(), 0);
    const scan = await upload(ui.api, 'receipts', { field: 'scan' }, specimenPdf([['Theirs']]));
    await ui.api.patch(`/api/resources/receipts/records/${id}`, { values: { scan } });
    ui.expectRefusal(409);
    await page.getByRole('button', { name: /^Save/ }).click();
    const dialog = page.getByRole('dialog');
    await dialog.getByText('mine.png').click();
    expect(await dialog.innerText()).not.toMatch(/sha256|upload/);
    await dialog.locator('button[type=submit]').click();
    await expectImage(page);
    expect(await stored(id)).toMatchObject({ name: 'mine.png', scan: PNG });
  });

  test("an action's form takes a file, which the approver sees", async () => {
    const page = await ui.open('/r/payments/2');
    await click(page, 'Dispute');
    await choose(page.getByRole('dialog'), 'letter.png', PNG);
    await expectSoon(() => page.getByLabel('Uploading').count(), 0);
    await click(page, 'Request approval');
    await expectSoon(async () => (await ui.api.get('/api/approvals')).body.data.length, 1);
    const [{ id }] = (await ui.api.get('/api/approvals')).body.data;
    await ui.leave();
    const approver = await ui.open(`/-/approvals/${id}`, { as: APPROVER });
    await click(approver, 'Approve');
    await expectImage(approver.getByRole('dialog'));
    await click(approver, 'Approve and run');
    await expectSoon(
      () => ui.db.query(`SELECT payment_id FROM receipts WHERE name = 'letter.png'`),
      [{ payment_id: 2 }],
    );
  });
});
