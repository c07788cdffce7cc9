import { exported } from '../exports/kit.js';
import { startBank } from '../ui/bank.js';
import { counts, send } from './kit.js';

let bank;

beforeAll(async () => {
  bank = await startBank({ path: '/staff', jobs: false });
}, 120_000);
afterAll(() => bank.stop());

test("a file that curl sends as a form gets past the host's body parser, and is saved through the entity", async () => {
  const form = { 'content-type': 'application/x-www-form-urlencoded' };
  expect(counts(await bank.api.post('/api/resources/labels/import', 'name,color\nR&D=1,red', form))).toEqual([1, 0, 0]);
  expect(await bank.db.query(`SELECT color FROM labels WHERE name = 'R&D=1'`)).toEqual([{ color: 'red' }]);
});

test('an export of entities changes nothing, and its keys make a segment that exports the same rows', async () => {
  const query = { sort: { property: 'id' }, limit: 30 };
  const { bytes, text } = await exported(bank.api, 'transactions', query);
  expect(counts(await send(bank.api, 'transactions/import', bytes))).toEqual([0, 0, 30]);
  const { segment } = (await send(bank.api, 'transactions/segment-from-list?label=Thirty', bytes)).body;
  expect((await exported(bank.api, 'transactions', { segment: segment.name, sort: query.sort })).text).toBe(text);
});
