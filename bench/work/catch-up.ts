import type { Bank } from '../rig/bank.js';
import { LARGE } from '../rig/rules.js';
import { median, time } from '../timing.js';
import type { Work } from './work.js';

const CHANGED = 1000;
const ROUNDS = 3;
const MOST_READS = 100;

// Rows from all over the table lose their VAT, which puts most of them in the segment, and then get it back.
const SAVE = `
  CREATE TABLE demo.saved_vat AS
  SELECT id, vat FROM transactions WHERE vat IS NOT NULL ORDER BY hashint8(id) LIMIT ${CHANGED}`;
const CLEAR = 'UPDATE transactions t SET vat = NULL FROM demo.saved_vat saved WHERE t.id = saved.id';
const PUT_BACK = 'UPDATE transactions t SET vat = saved.vat FROM demo.saved_vat saved WHERE t.id = saved.id';

/** A read that has waited too long answers with what there is, so the time runs until one is fresh. */
async function readFresh(bank: Bank): Promise<void> {
  const query = { segment: LARGE.name, fields: ['id'], pagination: { per_page: 1 } };
  for (let read = 0; read < MOST_READS; read++) {
    const path = `/api/resources/${LARGE.resource}/query`;
    const { meta } = await bank.api<{ meta: { segment: { fresh: boolean } } }>('POST', path, query);
    if (meta.segment.fresh) return;
  }
  throw new Error(`${LARGE.name} did not catch up.`);
}

export const catchUp: Work = {
  name: 'catch-up',
  async measure({ bank }) {
    await bank.query(SAVE);
    await bank.query('ANALYZE demo.saved_vat');
    const [catchUps, rebuilds]: [number[], number[]] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      for (const change of [CLEAR, PUT_BACK, CLEAR]) {
        await bank.query(change);
        catchUps.push(await time(() => readFresh(bank)));
      }
      const caughtUp = await bank.value('SELECT size FROM backroom.segments WHERE name = $1', [LARGE.name]);
      const { size, build_ms } = await bank.rebuild(LARGE.name);
      if (size !== Number(caughtUp)) throw new Error(`Catching up gave ${caughtUp} members, and a rebuild ${size}.`);
      rebuilds.push(build_ms);
      await bank.query(PUT_BACK);
      await readFresh(bank);
    }
    const work = `Catching up on ${CHANGED.toLocaleString('en')} changed rows`;
    return [
      { work, ours: median(catchUps), against: 'Our rebuild', theirs: median(rebuilds), target: { faster: 100 } },
    ];
  },
  async restore({ bank }) {
    if ((await bank.value(`SELECT to_regclass('demo.saved_vat') IS NULL`)) === 'true') return;
    await bank.query(`${PUT_BACK}; DROP TABLE demo.saved_vat`);
    await bank.query('VACUUM transactions');
  },
};
