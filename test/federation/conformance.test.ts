import { filter } from '../query/kit.js';
import { resources } from '../query/oracle/data-set.js';
import { conformance } from '../stores/conformance.js';
import { split } from './split-data-set.js';

describe('the data set in a source apart', () => {
  conformance({ apart: true, options: () => ({ resources }), filters: 20, segments: 2 });
});

describe('the data set in two sources, with every relation crossing and the join table apart from both ends', () => {
  const server = conformance({ ...split(['owners', 'lines', 'item_labels']), filters: 40, segments: 2 });

  test('a live segment follows a join table that is in another source than both its ends', async () => {
    const rule = filter('items', 'exist');
    await server.db.query(`INSERT INTO labels VALUES ('new', 'New')`);
    await server.api.post('/api/segments?wait=true', { name: 'used', resource: 'labels', freshness: 'live', ...rule });
    const members = async () => {
      const { data, meta } = await server.page('labels', { segment: 'used' });
      return { state: meta.segment.state, hasNew: data.some(({ key }) => key === 'new') };
    };
    expect(await members()).toEqual({ state: 'ready', hasNew: false });
    const [item] = await server.ids('items');
    await server.sources.far.query(`INSERT INTO item_labels VALUES ($1, 'new')`, [item]);
    expect(await members()).toEqual({ state: 'ready', hasNew: true });
    await server.sources.far.query(`DELETE FROM item_labels WHERE label_id = 'new'`);
    expect(await members()).toEqual({ state: 'ready', hasNew: false });
  });
});
