import { expectSoon } from './browser.js';

export const input = (page, label) => page.getByLabel(label, { exact: true });
export const region = (page, name) => page.getByRole('region', { name, exact: true });

/** The line of the record, or of its form, for one field. */
export const line = (page, label) =>
  page.locator('.fields > div').filter({ has: page.locator('dt', { hasText: new RegExp(`^${label}( \\*)?$`) }) });

/** An empty or technical field is looked for behind the fold. */
export const expectField = (page, label, text) =>
  expectSoon(async () => {
    // In one step, or a record that loads in between would be unfolded though the field is in plain sight.
    await page
      .locator('body')
      .filter({ hasNot: line(page, label) })
      .locator('.unfold-fields[aria-expanded=false]')
      .evaluateAll((folds) => folds.forEach((fold) => fold.click()));
    return line(page, label).locator('dd > .value').allInnerTexts();
  }, [text]);

/** Opens a related list whole, whether or not its first rows are on the page. */
export async function openRelated(page, label) {
  await page.locator('.record-related[aria-busy=false]').waitFor();
  await page.getByRole('button', { name: new RegExp(`^See all ${label}$|^${label} [\\d?]`) }).click();
}

/** The page of this record is open, with its fields loaded. */
export async function expectRecord(page, resource, key) {
  await expectSoon(() => new URL(page.url()).pathname, `/r/${resource}/${key}`);
  await expectField(page, 'ID', String(key));
}

export async function save(page) {
  await page.getByRole('button', { name: /^Save( \d+ changes)?$/ }).click();
  await page.getByRole('button', { name: 'Edit', exact: true }).waitFor();
}
