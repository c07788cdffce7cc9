import { readFileSync } from 'node:fs';
import { exportOf, send, SHOP } from '../../config/shop.js';
import { ADMIN, PASSWORD, startBackroom } from '../../support/app.js';
import { must } from '../../support/small-business.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';

const roles = [{ name: 'lead', permissions: { cards: { can: ['read'], manage: ['layouts'] } } }];
const layout = (label, more = '') => `version: 1\nlayouts:\n  - resource: cards\n    label: ${label}\n${more}`;

describeInBrowser('configuration', () => {
  const ui = useBrowser(async () => ({ admin: ADMIN, ...(await startBackroom({ sql: SHOP, options: { roles } })) }));
  const button = (within, name) => within.getByRole('button', { name, exact: true });
  const apply = (file) => must(send(ui.api, 'apply?prune=true', file));
  const label = async () => /label: (\w+)/.exec(await exportOf(ui.api))?.[1] ?? 'none';
  const rows = (within) =>
    within
      .getByRole('table', { name: 'Differences' })
      .first()
      .locator('tbody tr')
      .evaluateAll((all) => all.map((row) => [...row.children].map((cell) => cell.textContent)));

  test('a file is checked, previewed, applied and exported, and a stale preview is shown again', async () => {
    await apply(layout('Plastic'));
    const page = await ui.open('/-/configuration');
    await page.getByRole('link', { name: /lead.*Declared in code/ }).waitFor();
    await expectAccessible(page);
    await button(page, 'Import').click();
    const dialog = page.getByRole('dialog');
    ui.expectRefusal(400);
    await dialog.getByLabel('Or paste its text').fill(layout('Metal', '    columns: [colour]'));
    await dialog.getByRole('list', { name: 'Faults' }).getByText('Line 5, column 15.').waitFor();
    expect(await button(dialog, 'Apply').isDisabled()).toBe(true);

    const buffer = Buffer.from(`\ufeff${layout('Metal', '    columns: [name, code]')}`, 'utf16le');
    await dialog.locator('input[type=file]').setInputFiles({ name: 'a.yaml', mimeType: 'text/plain', buffer });
    const columns = ['Columns', 'Not set', 'Name, Code'];
    await expectSoon(() => rows(dialog), [['Label', 'Plastic', 'Metal'], columns]);
    await expectAccessible(page);
    await apply(layout('Wood'));
    ui.expectRefusal(409);
    await button(dialog, 'Apply 1 change').click();
    await dialog.getByText('Nothing was applied.').waitFor();
    await expectSoon(() => rows(dialog), [['Label', 'Wood', 'Metal'], columns]);
    await button(dialog, 'Apply 1 change').click();
    await page.getByText('Applied 1 change.').waitFor();

    const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Export').click()]);
    expect(readFileSync(await download.path(), 'utf8')).toContain('label: Metal\n    columns: [name, code]');
  });

  test('on a phone, a team lead undoes a change, deletes an entry and restores it', async () => {
    await apply(layout('First'));
    await apply(layout('Second'));
    const lead = { email: 'lee@example.com', password: PASSWORD };
    await ui.as({ ...lead, role: 'lead' });
    const page = await ui.open('/-/configuration', { as: lead, viewport: { width: 390, height: 800 } });
    await page.getByRole('region', { name: 'Layouts' }).getByRole('link').press('Enter');
    expect(await button(page, 'Import').count()).toBe(0);
    const entry = page.getByRole('dialog').first();
    await expectSoon(() => rows(entry), [['Label', 'First', 'Second']]);
    const question = page.getByRole('dialog', { name: /\?$/ });
    await button(entry, 'Undo').click();
    await button(question, 'Cancel').press('Escape');
    await button(entry, 'Undo').click();
    await button(question, 'Undo').click();
    await question.waitFor({ state: 'detached' });
    expect(await label()).toBe('First');

    await button(entry, 'Delete').click();
    await button(question, 'Delete').click();
    await page.getByText('Nothing is configured yet').waitFor();
    await page.getByText('History', { exact: true }).click();
    await button(page, 'Restore').click();
    await button(question, 'Restore').click();
    await expectSoon(label, 'First');
    await question.waitFor({ state: 'detached' });
    expect(await page.locator('.page-body').evaluate((body) => body.scrollWidth - body.clientWidth)).toBe(0);
  });

  test('a change that is longer than a page of the history can be undone at once', async () => {
    await apply('version: 1\nroles: []');
    const many = Array.from({ length: 60 }, (_, index) => ({ name: `role${index}`, permissions: {} }));
    await apply(JSON.stringify({ version: 1, roles: many, layouts: [{ resource: 'cards', label: 'Plastic' }] }));
    const page = await ui.open('/-/configuration?tab=history');
    await button(page, 'Undo').click();
    const question = page.getByRole('dialog');
    await question.getByText('This takes back 60 roles, 1 layout.').waitFor();
    await button(question, 'Undo').click();
    await question.waitFor({ state: 'detached' });
    expect(await exportOf(ui.api)).toContain('roles: []');
  });

  test('an entry that no longer fits the database is flagged, also at export, and cannot be put back', async () => {
    await apply(layout('Plastic', '    columns: [name, code]'));
    await ui.db.query('ALTER TABLE cards DROP COLUMN code');
    const page = await ui.open('/-/configuration');
    await page.getByRole('link', { name: /1 problem/ }).click();
    await page.getByRole('list', { name: 'Problems' }).getByText('code', { exact: true }).waitFor();
    await page.keyboard.press('Escape');
    await button(page, 'Export').click();
    const warning = page.getByRole('dialog', { name: 'Exported, with problems' });
    await warning.getByRole('link', { name: 'The layout “Plastic”' }).waitFor();
    await button(warning, 'Close').click();

    await apply(layout('Plastic'));
    await page.getByText('History', { exact: true }).click();
    await button(page, 'Undo').first().click();
    ui.expectRefusal(400);
    await button(page.getByRole('dialog'), 'Undo').click();
    await page.getByText('the earlier version of the layout “Plastic” no longer fits').waitFor();
  });
});
