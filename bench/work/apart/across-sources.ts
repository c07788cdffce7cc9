import { askBackroom } from '../../reads/ask-backroom.js';
import { askForest } from '../../reads/ask-forest.js';
import { checkSameRows } from '../../reads/same-rows.js';
import type { Result } from '../../result.js';
import { ADMIN } from '../../rig/readers.js';
import { race } from '../../timing.js';
import type { Work } from '../work.js';

/** Forest fetches every far row that matches, so its time depends on how many there are. */
const FAR_SIDES = [
  {
    title: 'of high-risk organizations',
    ours: { property: 'organization.risk_level', operator: 'eq', values: ['high'] },
    theirs: { field: 'organization:risk_level', operator: 'equal', value: 'high' },
  },
  {
    title: 'on transactions over 1,000',
    ours: { property: 'transaction.amount', operator: 'gt', values: ['1000'] },
    theirs: { field: 'transaction:amount', operator: 'greater_than', value: 1000 },
  },
];

const UNRESOLVED = {
  ours: { property: 'status', operator: 'not_eq', values: ['resolved'] },
  theirs: { field: 'status', operator: 'not_equal', value: 'resolved' },
};

export const acrossSources: Work = {
  name: 'across-sources',
  apart: true,
  async measure(rig) {
    const apart = await rig.apart();
    const results: Result[] = [];
    for (const [place, far] of FAR_SIDES.entries()) {
      const [name, resource] = [`across-${place}`, 'support_tickets' as const];
      const filter_group = { conditional: 'and', expressions: [UNRESOLVED.ours, far.ours] };
      await apart.bank.api('POST', '/api/segments?wait=true', { name, resource, filter_group, freshness: 'live' });
      const filters = { aggregator: 'and', conditions: [UNRESOLVED.theirs, far.theirs] };
      const read = { resource, filtered: { name, filters }, counted: true, reader: ADMIN };
      const [ours, theirs] = [askBackroom(apart.bank, read), askForest(apart, read)];
      await checkSameRows(read, ours, { Forest: theirs });
      const work = `Page + count, open tickets ${far.title} (${(await ours()).count?.toLocaleString('en')} rows)`;
      const times = await race({ ours, theirs });
      results.push({ work, as: ADMIN.name, against: 'Forest, two sources', ...times, target: { faster: 100 } });
      await apart.bank.api('DELETE', `/api/segments/${name}`);
    }
    return results;
  },
};
