import { DEMO_USERS } from '../../../src/demo/index.js';
import { signIn } from '../../support/app.js';
import { startBank } from '../bank.js';
import { describeInBrowser, expectSoon, useBrowser } from '../browser.js';
import { click } from '../list-steps.js';
import { expectRecord, line } from '../record-steps.js';

const PHONE = { viewport: { width: 390, height: 780 } };
const INES = DEMO_USERS.find(({ role }) => role === 'operations');

/** The controls outside tables that are off the screen, narrower than their words, or on top of one another. */
const SQUEEZED = `(() => {
  const controls = [...document.querySelectorAll('main :is(h1, button, a.quiet, input)')].filter(
    (control) => control.checkVisibility() && !control.closest('table, [role=tablist], .document-choices'));
  const isCut = (part) => part.scrollWidth > part.clientWidth + 1 && part.clientWidth < 90;
  const covers = (a, b) => a.left + 1 < b.right && b.left + 1 < a.right && a.top + 1 < b.bottom && b.top + 1 < a.bottom;
  return controls.filter((control) => {
    const box = control.getBoundingClientRect();
    const neighbours = controls.filter((other) => other !== control && control.closest('header, footer')?.contains(other));
    return box.left < 0 || box.right > innerWidth || [control, ...control.querySelectorAll('span')].some(isCut) ||
      neighbours.some((other) => covers(box, other.getBoundingClientRect()));
  }).map((control) => control.ariaLabel ?? control.textContent);
})()`;

describeInBrowser('a phone’s width, on the demo', () => {
  const ui = useBrowser(startBank);
  const expectRoomy = (page) => expectSoon(() => page.evaluate(SQUEEZED), []);

  test('a request can be read and decided, and a role saved', async () => {
    const [{ id }] = await ui.db.query(
      `SELECT id::text FROM transactions WHERE status = 'completed' AND method <> 'income' AND amount > 500 LIMIT 1`,
    );
    const ines = await signIn(ui.url, INES);
    const asked = await ines.post('/api/resources/transactions/actions/refund', {
      keys: [id],
      input: { cause: 'fraud' },
    });
    const page = await ui.open(`/-/approvals/${asked.body.id}`, PHONE);
    await page.getByRole('button', { name: 'Approve' }).waitFor();
    await expectRoomy(page);

    await page.goto(`${ui.url}/r/transactions/${id}`);
    await page.getByText('is waiting for approval').waitFor();
    await expectRoomy(page);

    await ui.api.post('/api/roles', { name: 'collections', permissions: { cards: { can: ['read'] } } });
    await page.goto(`${ui.url}/-/roles?role=collections`);
    await page.locator('.rights').getByRole('checkbox', { checked: false, disabled: false }).first().click();
    await page.getByRole('button', { name: 'Save role' }).waitFor();
    await expectRoomy(page);
    await click(page, 'Save role');
  });

  test('a queue keeps its name, its buttons, its selection and its filter builder', async () => {
    const { name } = (await ui.api.get('/api/segments?resource=transactions')).body.data[0];
    const filter = {
      and: [
        ['status', 'not_eq', 'declined'],
        {
          or: [
            ['organization.name', 'contains', 'a'],
            ['amount', 'gt', 5],
          ],
        },
      ],
    };
    const search = new URLSearchParams({ segment: name, filter_group: JSON.stringify(filter) });
    const page = await ui.open(`/r/transactions?${search}`, PHONE);
    await page.getByLabel('Select row 1', { exact: true }).check();
    await page.getByRole('button', { name: /^Select all matching/ }).waitFor();
    await expectRoomy(page);
    await click(page, 'Advanced');
    await page.locator('.builder .rules[data-nested]').waitFor();
    await expectRoomy(page);
  });

  test('segments and events are readable', async () => {
    const page = await ui.open('/-/segments', PHONE);
    const widthOf = async (selector) => (await page.locator(selector).first().boundingBox()).width;
    await expectRoomy(page);
    expect(await widthOf('.segments td')).toBeGreaterThan(180);
    await page.goto(`${ui.url}/-/audit`);
    await expectRoomy(page);
    expect(await widthOf('td.event-sentence')).toBeGreaterThan(180);
  });

  test('the tools of a field cover neither its label nor its value, at any width', async () => {
    const page = await ui.open('/r/organizations/1');
    await expectRecord(page, 'organizations', 1);
    await line(page, 'Name').hover();
    const overlaps = () =>
      page.locator('.fields > div:has(.on-hover)').evaluateAll((lines) =>
        lines.map((row) => {
          const tools = row.querySelector('.field-tools').getBoundingClientRect();
          return [...row.querySelectorAll('dt, .value')].some(
            (part) => part.getBoundingClientRect().right > tools.left + 0.5,
          );
        }),
      );
    await expectRoomy(page);
    expect(new Set(await overlaps())).toEqual(new Set([false]));
    await page.setViewportSize(PHONE.viewport);
    expect(new Set(await overlaps())).toEqual(new Set([false]));
  });
});
