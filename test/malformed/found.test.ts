import { randomBytes } from 'node:crypto';
import { AuditLog } from '../../src/modules/core/audit/audit-log.js';
import { startBackroom } from '../support/app.js';
import { must, SMALL_BUSINESS } from '../support/small-business.js';

const TAGS = '/api/resources/tags';
let backroom;

beforeAll(async () => {
  backroom = await startBackroom({ sql: SMALL_BUSINESS, options: { writable: true, jobs: false } });
});
afterAll(() => backroom.stop());

describe('a key too long for the index of the audit log', () => {
  test('can be named in an export', async () => {
    const keys = ['vip', randomBytes(4400).toString('hex')];
    const { status, text } = await backroom.api.post(`${TAGS}/export?format=jsonl`, { keys });
    expect([status, text]).toEqual([200, '{"code":"vip"}\n']);
  });

  test('has its own history and notes, and its reads are logged', async () => {
    const { api, app, db } = backroom;
    // These fit the table's index, and grow when they are escaped.
    const code = Array.from(randomBytes(2500), (byte) => String.fromCharCode(33 + (byte % 94))).join('');
    const { key } = await must(api.post(`${TAGS}/records`, { values: { code: `${code}1` } }));
    await must(api.post(`${TAGS}/records/${key}/notes`, { text: 'Long' }));
    await must(api.post(`${TAGS}/records`, { values: { code: `${code}2` } }));

    const history = await must(api.get(`${TAGS}/records/${key}/history`));
    expect(history.data.filter(({ action }) => action === 'record.create')).toHaveLength(1);
    expect((await must(api.get(`${TAGS}/records/${key}/notes`))).data).toMatchObject([{ text: 'Long' }]);
    await must(api.get(`${TAGS}/records/${key}`));
    await app.get(AuditLog).flush();
    const reads = await db.query(`SELECT keys FROM backroom.audit_events WHERE action = 'record.read'`);
    expect(reads).toContainEqual({ keys: [expect.stringContaining(key.slice(0, 200))] });
  });
});
