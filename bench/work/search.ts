import { contest, forest } from '../reads/contest.js';
import type { Read } from '../reads/read.js';
import type { Reader } from '../rig/readers.js';
import type { Rig } from '../rig/rig.js';

/** The reference of one invoice from the middle of the table, which the reader may see. */
async function rareTerm({ bank, transactions }: Rig, reader: Reader): Promise<Read> {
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
