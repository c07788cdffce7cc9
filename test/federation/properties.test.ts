// So few keys may cross here that each way of answering is given up for the next, and some queries are refused.
import fc from 'fast-check';
import { model, resources, sql } from '../query/oracle/data-set.js';
import * as draw from '../query/oracle/generators.js';
import * as properties from '../query/oracle/properties.js';
import { startBackroom } from '../support/app.js';
import { split } from './split-data-set.js';

const servers: any = {};

beforeAll(async () => {
  const { options, ...databases } = split(['owners', 'regions', 'labels']);
  servers.roomy = await startBackroom({ ...databases, apart: true, options: options() });
  const { db: database, home, sources } = servers.roomy;
  const tight = { ...options(), sources: { far: { url: sources.far.url } }, limits: { keysAcross: 7 }, jobs: false };
  servers.tight = await startBackroom({ database, home, options: tight });
  // Analysed as the others are, so that the same labels are guessed.
  servers.whole = await startBackroom({ apart: false, sql: `${sql} ANALYZE`, options: { resources } });
});
afterAll(async () => {
  for (const name of ['tight', 'roomy', 'whole']) await servers[name]?.stop();
});

/** Asks with the small limit, and with the usual one if that is refused. So cursors pass from one to the other. */
function tightFirst() {
  const tally = { answered: 0 };
  const post = async (path, body) => {
    const answer = await servers.tight.api.post(path, body);
    if (answer.body.limit === 'keysAcross') return servers.roomy.api.post(path, body);
    tally.answered++;
    return answer;
  };
  return { post, tally };
}

test.each([
  ['filters', properties.filtersAgree, 70],
  ['searches', properties.searchesAgree, 15],
  ['sorts and cursors', properties.walksAgree, 15],
])('random %s are exact or refused', async (_, agree, runs) => {
  const api = tightFirst();
  await agree(api, runs);
  expect(api.tally.answered).toBeGreaterThan(runs);
});

test('random charts of far values are those of one database', async () => {
  const of = (...names) => names.map((property) => ({ property }));
  const charts = {
    items: {
      groups: [
        ...of(
          'owner',
          'owner.name',
          'owner.stage',
          'owner.region',
          'owner.archived',
          'owner.profile.n',
          'state',
          'rank',
        ),
        { property: 'owner.seen_at', bucket: 'day' },
      ],
      numbers: ['owner.age', 'owner.years', 'price'],
    },
    lines: { groups: of('item.owner', 'item.owner.region.name', 'item.state'), numbers: ['item.owner.age', 'amount'] },
  };
  const api = tightFirst();
  for (const [resource, { groups, numbers }] of Object.entries(charts)) {
    const measures = numbers.flatMap((property) =>
      ['sum', 'avg', 'min', 'count'].map((name) => ({ function: name, property })),
    );
    const queries = fc.record({
      group_by: fc.uniqueArray(fc.constantFrom<any>(...groups), { maxLength: 2, selector: ({ property }) => property }),
      measures: fc.array(fc.constantFrom(...measures), { minLength: 1, maxLength: 2 }),
      order_by: fc.constantFrom(undefined, [{ measure: 0, direction: 'desc' }]),
      filter_group: fc.oneof(fc.constant(undefined), draw.group(resource, 0)),
      time_zone: draw.zone,
    });
    for (const query of fc.sample(fc.noBias(queries), { seed: 15, numRuns: 20 })) {
      const path = `/api/resources/${resource}/aggregate`;
      const [ours, theirs] = [await api.post(path, query), await servers.whole.api.post(path, query)];
      expect([theirs.status, query, ours.body]).toEqual([200, query, theirs.body]);
    }
  }
});

test('each far property sorts and exports as in one database', async () => {
  const far = draw.sortable('items').filter((name) => name.startsWith('owner.'));
  for (const property of [...far, 'owner.profile.n', 'state']) {
    const query = { sort: { property, direction: 'desc' }, fields: [...model.items.key, property, 'owner'] };
    const [ours, theirs] = await Promise.all(
      [servers.roomy, servers.whole].map(({ api }) => api.post('/api/resources/items/export', query)),
    );
    expect([theirs.status, property, ours.text]).toEqual([200, property, theirs.text]);
  }
});
