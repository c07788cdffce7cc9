import { expectSoon } from './browser.js';

export const click = (within, name) => within.getByRole('button', { name, exact: true }).last().click();
export const pick = (page, name) => page.getByRole('option', { name, exact: true }).click();
export const chip = (within, name) => within.getByRole('group', { name, exact: true });

export async function choose(page, menu, item) {
  await page.getByRole('button', { name: menu }).click();
  await page.getByRole('menuitem', { name: item }).click();
}

export async function switchOperator(page, condition, words) {
  await condition.locator('.chip-operator').click();
  await pick(page, words);
}

export async function enterValue(page, text) {
  await page.getByLabel('Value', { exact: true }).fill(text);
  await page.keyboard.press('Enter');
}

export const headings = (page) => page.locator('thead th:not(.tick)').allInnerTexts();
export const textsOf = async (locator) =>
  (await locator.allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim());
export const chipTexts = (page) => textsOf(page.locator('.chip'));

/** The list shows, in order, the ids that the SQL selects. */
export async function expectRows(page, db, sql) {
  const ids = (await db.query(sql)).map(({ id }) => String(id));
  expect(ids.length).toBeGreaterThan(0);
  await expectSoon(() => page.locator('tbody tr').evaluateAll((rows) => rows.map((row) => row.dataset.key)), ids);
}

/** The footer counts the rows of `from`. */
export async function expectCount(page, db, from) {
  const [{ count }] = await db.query(`SELECT count(*)::int FROM ${from}`);
  expect(count).toBeGreaterThan(0);
  const words = `${count.toLocaleString('en-US')} ${count === 1 ? 'record' : 'records'}`;
  await expectSoon(() => page.locator('footer [role=status]').innerText(), words);
  return count;
}
