import { expectSoon } from './browser.js';

export const input = (page, label) => page.getByLabel(label, { exact: true });
export const region = (page, name) => page.getByRole('region', { name, exact: true });

/** The line of the record, or of its form, for one field. */
export const line = (page, label) =>
  page.locator('.fields > div').filter({ has: page.locator('dt', { hasText: new RegExp(`^${label}( \\*)?$`) }) });

export const expectField = (page, label, text) =>
  expectSoon(() => line(page, label).locator('dd > .value').innerText(), text);

/** The page of this record is open, with its fields loaded. */
export async function expectRecord(page, resource, key) {
  await expectSoon(() => new URL(page.url()).pathname, `/r/${resource}/${key}`);
  await expectField(page, 'ID', String(key));
}

export async function save(page) {
  await page.getByRole('button', { name: /^Save( \d+ changes)?$/ }).click();
  await page.getByRole('button', { name: 'Edit', exact: true }).waitFor();
}
