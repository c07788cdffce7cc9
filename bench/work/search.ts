import { contest, forest } from '../reads/contest.js';
import type { Read } from '../reads/read.js';
import { ADMIN, type Reader } from '../rig/readers.js';
import type { Rig } from '../rig/rig.js';
import { followAdvice } from '../rig/advice.js';
import type { Work } from './work.js';

/** The reference of one invoice from the middle of the table, which the reader may see. */
export async function rareTerm({ bank, transactions }: Rig, reader: Reader): Promise<Read> {
  const search = await bank.value(
    `SELECT lower(reference) FROM transactions t JOIN organizations o ON o.id = t.organization_id
     WHERE t.id > $1 AND reference IS NOT NULL AND country = coalesce($2, country) ORDER BY t.id LIMIT 1`,
    [Math.round(transactions / 2), reader.country],
  );
  return { resource: 'transactions', search, reader };
}

export const search = contest({
  name: 'search',
  title: 'Search for a rare term, no index',
  read: rareTerm,
  rivals: [forest({ faster: 1 })],
});

/** The advised index is on an expression that Forest's SQL does not hold, so its time stays that with no index. */
const advised = contest({
  name: 'indexed-search',
  title: 'Search for a rare term, advised index',
  read: rareTerm,
  rivals: [forest({ faster: 50 })],
});

export const indexedSearch: Work = {
  name: advised.name,
  async measure(rig) {
    await followAdvice(rig.bank, { search: (await rareTerm(rig, ADMIN)).search });
    await advised.check?.(rig);
    return advised.measure(rig);
  },
  async restore({ bank }) {
    const made = await bank.query<{ name: string }>(
      `SELECT indexname AS name FROM pg_indexes WHERE tablename = 'transactions' AND indexdef LIKE '%backroom.fold%'`,
    );
    for (const { name } of made) await bank.query(`DROP INDEX "${name}"`);
  },
};

const WORD = 'Zanzibar';

const word = contest({
  name: 'search-word',
  title: 'Search for a rare word of letters alone, no index',
  read: (_rig, reader) => ({ resource: 'transactions', search: WORD.toLowerCase(), reader }),
  rivals: [forest({ faster: 1 })],
});

/** With no digit to look for first, more of the accented text has to be folded. The demo has no such word of its own. */
export const searchWord: Work = {
  name: word.name,
  async measure(rig) {
    await rig.bank.query(
      `UPDATE transactions SET reference = $1 WHERE id IN (
         SELECT min(t.id) FROM transactions t JOIN organizations o ON o.id = t.organization_id
         WHERE reference IS NULL GROUP BY country)`,
      [WORD],
    );
    await word.check?.(rig);
    return word.measure(rig);
  },
  async restore({ bank }) {
    await bank.query('UPDATE transactions SET reference = NULL WHERE reference = $1', [WORD]);
  },
};
