import { setTimeout as sleep } from 'node:timers/promises';
import { DEMO_USERS } from '../../../src/demo/index.js';
import { signIn } from '../../support/app.js';
import { startBank } from '../bank.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';
import { choose, click, expectCount } from '../list-steps.js';
import { expectField, expectRecord, input, region } from '../record-steps.js';

const [INES, JORG] = DEMO_USERS.filter(({ role }) => role === 'operations');
const [SUPPORT, AUDITOR] = ['support', 'auditor'].map((name) => DEMO_USERS.find(({ role }) => role === name));
const REFUNDABLE = `status = 'completed' AND method <> 'income'`;

const fees = { calls: [], slow: false, refused: undefined };
const chargeFee = {
  resource: 'transactions',
  name: 'charge-fee',
  form: {
    fee: { type: 'decimal', required: true, scale: 2, max: 5000 },
    months: { type: 'integer', default: 1 },
    notify: { type: 'boolean' },
    due_on: { type: 'date' },
    payer: { type: 'record', resource: 'organizations' },
  },
  approval: { when: ({ fee }) => Number(fee) > 2000, description: 'Fees over 2,000' },
  async run({ key, input: given, refuse }) {
    if (fees.slow) await sleep(1000);
    if (key === fees.refused) refuse('<b>Not</b> this one.');
    fees.calls.push({ key, ...given });
  },
};

describeInBrowser('actions and approvals, on the demo', () => {
  const ui = useBrowser(() => startBank({ actions: [chargeFee] }));
  beforeEach(() => void Object.assign(fees, { calls: [], slow: false, refused: undefined }));
  const ids = async (where, limit) =>
    (await ui.db.query(`SELECT id::text FROM transactions t WHERE ${where} ORDER BY t.id LIMIT ${limit}`)).map(
      ({ id }) => id,
    );
  const statusOf = async (id) => (await ui.db.query(`SELECT status FROM transactions WHERE id = ${id}`))[0].status;
  const dialog = (page) => page.getByRole('dialog');
  const nav = (page, name) => page.getByRole('navigation').getByRole('link', { name });
  const fact = (page, label) => page.locator(`.run-facts dt:text-is("${label}") + dd`).innerText();
  const results = (page) =>
    page
      .locator('.run-results tr[data-key]')
      .evaluateAll((rows) => rows.map((row) => [row.dataset.key, row.lastChild.querySelector('.badge').innerText]));
  const askRefund = async (keys) => {
    const api = await signIn(ui.url, INES);
    return (await api.post('/api/resources/transactions/actions/refund', { keys, input: { cause: 'fraud' } })).body.id;
  };
  const selectAll = async (page) => {
    await page.getByLabel('Select row 1', { exact: true }).check();
    await page.getByRole('button', { name: /^Select all matching/ }).click();
  };

  test('a refund over 500 waits until a second user approves it', async () => {
    const [id] = await ids(`${REFUNDABLE} AND amount BETWEEN 501 AND 999`, 1);
    const ines = await ui.open(`/r/transactions/${id}`, { as: INES });
    await choose(ines, /^Actions/, 'Refund');
    await ines.getByText('Needs approval: Refunds over 500').waitFor();
    await click(ines, 'Request approval');
    await ines.getByText('Cause is required.').waitFor();
    await expectAccessible(ines);
    await input(ines, 'Cause').selectOption('Goods not received');
    await input(ines, 'Reason').fill('Ticket 4411');
    await click(ines, 'Request approval');
    await ines.getByRole('link', { name: 'Open the request' }).click();
    await ines.locator('.page-header').getByRole('button', { name: 'Cancel request' }).waitFor();
    expect(await ines.getByRole('button', { name: /Approve|Reject/ }).count()).toBe(0);
    expect(await statusOf(id)).toBe('completed');

    const jorg = await ui.open('/', { as: JORG });
    await nav(jorg, 'Approvals 1').click();
    await jorg.getByRole('link', { name: 'Refund', exact: true }).waitFor();
    await expectAccessible(jorg);
    await jorg.getByRole('link', { name: 'Refund', exact: true }).click();
    expect(await fact(jorg, 'Requested by')).toContain(INES.email);
    expect(await fact(jorg, 'Cause')).toBe('Goods not received');
    expect(await fact(jorg, 'Reason')).toBe('Ticket 4411');
    expect(await fact(jorg, 'Expires')).toMatch(/^in 3 days/);
    const [{ amount }] = await ui.db.query(`SELECT amount FROM transactions WHERE id = ${id}`);
    await jorg.locator(`tr[data-key="${id}"]`).getByText(amount).waitFor();
    await expectAccessible(jorg);
    await click(jorg, 'Approve');
    await click(jorg, 'Approve and run');
    await expectSoon(() => results(jorg), [[id, 'Succeeded']]);
    expect(await statusOf(id)).toBe('refunded');
    await expectSoon(() => nav(jorg, 'Approvals').innerText(), 'Approvals');
    expect(await fact(ines, 'Approved by')).toContain(JORG.email);
  });

  test('waiving a receipt works a record out of its queue, and the next one follows', async () => {
    const filter = {
      conditional: 'and',
      expressions: [
        { property: 'receipt', operator: 'eq', values: ['missing'] },
        { property: 'vat', operator: 'exist', values: [] },
      ],
    };
    const query = { segment: 'needs-review', filter_group: filter };
    const keys = (await ui.api.post('/api/resources/transactions/query', query)).body.data.map(({ key }) => key);
    const view = (await ui.api.post('/api/views', { resource: 'transactions', name: 'Receipts to chase', query })).body;
    const page = await ui.open(`/r/transactions?view=${view.id}`);
    await page.locator(`tr[data-key="${keys[0]}"]`).click();
    await expectRecord(page, 'transactions', keys[0]);
    const size = async () =>
      Number((await nav(page, 'Needs review').locator('.nav-size').innerText()).replace(',', ''));
    const before = await size();
    await choose(page, /^Actions/, 'Waive receipt');
    await dialog(page)
      .getByText(/^Runs on/)
      .waitFor();
    await page.keyboard.press('Enter');
    await page.getByText('This record is no longer in the list').waitFor();
    await expectField(page, 'Receipt waived', 'Yes');
    await expectSoon(size, before - 1);
    await click(page, 'Actions');
    await expectSoon(() => page.getByRole('menuitem', { name: 'Waive receipt' }).getAttribute('aria-disabled'), 'true');
    await page.keyboard.press('Escape');
    await page.keyboard.press('j');
    await expectRecord(page, 'transactions', keys[1]);
  });

  test('all matching less one run with progress, can be left and found again, and show failures first', async () => {
    const keys = await ids('true', 60);
    Object.assign(fees, { slow: true, refused: keys[40] });
    const page = await ui.open(`/r/transactions?id.lte=${keys.at(-1)}`);
    await expectCount(page, ui.db, `transactions WHERE id <= ${keys.at(-1)}`);
    await selectAll(page);
    const spared = await page.locator('tbody tr').nth(1).getAttribute('data-key');
    if (spared === fees.refused) fees.refused = keys[41];
    await page.getByLabel('Select row 2', { exact: true }).uncheck();
    await choose(page, /^Actions/, 'Charge fee');
    await page.getByText('Runs on 59 records.').waitFor();
    await page.getByText('May need approval').waitFor();
    await input(page, 'Fee').fill('2 500');
    await page.getByText('Needs approval: Fees over 2,000').waitFor();
    await input(page, 'Fee').fill('1 234,50');
    await click(page, 'Charge fee (59 records)');
    await dialog(page)
      .getByText(/^[1-9]\d? of 59 records$/)
      .waitFor();
    await expectAccessible(page);
    await click(page, 'Close');
    await region(page, 'Selection').waitFor({ state: 'detached' });
    await nav(page, 'Runs 1 running').click();
    await page.getByRole('link', { name: 'Charge fee' }).first().click();
    await page.getByRole('progressbar').waitFor();
    fees.slow = false;
    await page.getByText('1 refused, 58 succeeded.').waitFor();
    await page.getByText('<b>Not</b> this one.').waitFor();
    await click(page, 'Show more (33 left)');
    await expectSoon(async () => (await results(page)).length, 51);
    expect((await results(page))[0]).toEqual([fees.refused, 'Refused']);
    const charged = keys.filter((key) => key !== spared && key !== fees.refused);
    expect(fees.calls.toSorted((a, b) => a.key - b.key)).toEqual(
      charged.map((key) => ({ key, fee: '1234.50', months: 1, notify: false, due_on: null, payer: null })),
    );
    await page.locator('.run-results a').first().click();
    await expectRecord(page, 'transactions', fees.refused);
  });

  test('a count that has changed is confirmed again, and a cancelled run stops', async () => {
    const keys = await ids('true', 60);
    await ui.db.query(`UPDATE transactions SET amount = 77777 WHERE id <= ${keys[58]} AND id > ${keys[0]}`);
    fees.slow = true;
    const page = await ui.open('/r/transactions?amount=77777');
    await selectAll(page);
    await choose(page, /^Actions/, 'Charge fee');
    await input(page, 'Fee').fill('5');
    await page.getByText('No approval is needed').waitFor();
    await ui.db.query(`UPDATE transactions SET amount = 77777 WHERE id = ${keys[59]}`);
    ui.expectRefusal(409);
    await click(page, 'Charge fee (58 records)');
    await page.getByText('would now run on 59 records, not 58').waitFor();
    await click(page, 'Charge fee (59 records)');
    await dialog(page)
      .getByText(/^[1-9]\d? of 59 records$/)
      .waitFor();
    await click(page, 'Cancel run');
    const outcome = await page.getByText('What was done stays done').innerText();
    expect(outcome).toContain(`${fees.calls.length} succeeded, ${59 - fees.calls.length} not reached`);
  });

  test('the server’s faults show on their fields, and a retry after a lost answer does nothing twice', async () => {
    const [id] = await ids('true', 1);
    const page = await ui.open(`/r/transactions/${id}`);
    await choose(page, /^Actions/, 'Charge fee');
    await input(page, 'Fee').fill('1,2345');
    ui.expectRefusal(400);
    await click(dialog(page), 'Charge fee');
    await page.getByText('Fee takes at most 2 decimal places.').waitFor();
    await page.locator('[aria-label=Fee][aria-invalid=true]:focus').fill('12,5');
    await input(page, 'Months').fill('1 200');
    await input(page, 'Notify').check();
    await input(page, 'Due on').fill('2031-03-01');
    await page.route('**/actions/charge-fee', (route) => route.fetch().then(() => route.fulfill({ status: 504 })), {
      times: 1,
    });
    ui.expectRefusal(504);
    await click(dialog(page), 'Charge fee');
    await page.getByText('It is safe to confirm again').waitFor();
    await click(dialog(page), 'Charge fee');
    await page.getByText('Charge fee: done').waitFor();
    expect(fees.calls).toEqual([
      { key: id, fee: '12.5', months: 1200, notify: true, due_on: '2031-03-01', payer: null },
    ]);
  });

  test('a rejection needs a comment, which the requester reads', async () => {
    const [id] = await ids(`${REFUNDABLE} AND amount > 500`, 1);
    const jorg = await ui.open(`/-/approvals/${await askRefund([id])}`, { as: JORG });
    await click(jorg, 'Reject');
    expect(await jorg.getByRole('button', { name: 'Reject request' }).isDisabled()).toBe(true);
    await jorg.getByLabel('Comment').fill('The goods arrived.');
    await click(jorg, 'Reject request');
    await jorg.getByText('The request was rejected. Nothing was done.').waitFor();

    const ines = await ui.open('/-/approvals', { as: INES });
    await ines.getByText('Nothing is waiting for you').waitFor();
    await ines.getByRole('tab', { name: 'Decided' }).click();
    await ines.getByRole('row', { name: `Rejected by ${JORG.email}` }).click();
    expect(await fact(ines, 'Comment')).toBe('The goods arrived.');
    expect(await statusOf(id)).toBe('completed');
  });

  test('a target that changed after the request is marked and skipped, and a request can be cancelled', async () => {
    const [kept, changed, other] = await ids(`${REFUNDABLE} AND amount > 500`, 3);
    const run = await askRefund([kept, changed]);
    await ui.db.query(`UPDATE transactions SET amount = amount + 1 WHERE id = ${changed}`);
    const jorg = await ui.open(`/-/approvals/${run}`, { as: JORG });
    await expectSoon(async () => Object.fromEntries(await results(jorg)), { [kept]: 'Waiting', [changed]: 'Changed' });
    await click(jorg, 'Approve');
    await click(jorg, 'Approve and run');
    await expectSoon(
      () => results(jorg),
      [
        [changed, 'Changed'],
        [kept, 'Succeeded'],
      ],
    );
    expect([await statusOf(kept), await statusOf(changed)]).toEqual(['refunded', 'completed']);

    await askRefund([other]);
    const ines = await ui.open('/-/approvals?tab=mine', { as: INES });
    await ines.getByRole('row', { name: 'Awaiting approval' }).click();
    await click(ines, 'Cancel request');
    await ines.getByText('The request was cancelled. Nothing was done.').waitFor();
  });

  test('a role is offered only the actions that it may run', async () => {
    const support = await ui.open('/r/cards', { as: SUPPORT });
    await support.getByLabel('Select row 1', { exact: true }).check();
    await region(support, 'Selection').getByRole('button', { name: 'Block card' }).waitFor();
    await nav(support, 'Transactions').click();
    await support.getByRole('table', { name: 'Transactions' }).getByLabel('Select row 1', { exact: true }).check();
    const offered = await region(support, 'Selection').getByRole('button').allInnerTexts();
    expect([...offered]).toEqual([expect.stringContaining('Select all matching'), '']);

    const [id] = await ids(REFUNDABLE, 1);
    const auditor = await ui.open(`/r/transactions/${id}`, { as: AUDITOR });
    await expectRecord(auditor, 'transactions', id);
    expect(await auditor.getByRole('button', { name: /Actions|Refund|Waive/ }).count()).toBe(0);
    expect(await nav(auditor, /^(Approvals|Runs)/).count()).toBe(0);
  });
});
