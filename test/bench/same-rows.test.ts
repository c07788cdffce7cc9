import { askBackroom } from '../../bench/reads/ask-backroom.js';
import { askForest } from '../../bench/reads/ask-forest.js';
import { checkSameRows } from '../../bench/reads/same-rows.js';
import { READERS } from '../../bench/rig/readers.js';
import { openRig } from '../../bench/rig/rig.js';
import { LARGE } from '../../bench/rig/rules.js';
import { ALL_WORK } from '../../bench/work/all.js';
import { seedBank } from '../../src/demo/index.js';
import { copyTinyBank } from '../support/bank.js';
import { createDatabase } from '../support/database.js';

const closers = [];
let rig;

function hold(open, close) {
  const opening = open();
  closers.unshift(() => opening.then(close, () => {}));
  return opening;
}

const urlOf = async (create) => (await hold(create, (database) => database.drop())).url;

beforeAll(async () => {
  const whole = await urlOf(createDatabase);
  await seedBank({ databaseUrl: whole, scale: 0.1 });
  rig = await openRig({ whole, tenth: () => urlOf(copyTinyBank) }, hold);
  await rig.bank.rebuildAll();
}, 120_000);

afterAll(async () => {
  for (const close of closers) await close();
});

test.each(ALL_WORK.filter(({ check }) => check))('all sides give the same rows for $name', async (work) => {
  await expect(work.check(rig)).resolves.toBeUndefined();
});

test.each([
  ['another order', { sort: 'amount' }, /id of row 1 is/],
  ['a side that ignores the scope', { reader: READERS[0] }, /a count of \d+ against \d+/],
])('the check notices %s', async (_, change, message) => {
  const read = { resource: 'transactions', segment: LARGE, counted: true, reader: READERS[1] };
  const others = { Forest: askForest(rig, { ...read, ...change }) };
  await expect(checkSameRows(read, askBackroom(rig.bank, read), others)).rejects.toThrow(message);
});
