import { CatalogService } from '../../src/modules/core/catalog/catalog.service.js';
import { Segments } from '../../src/segments/segments.js';
import { until } from '../support/waiting.js';
import { segmentsOf } from './kit.js';

/** For a server that runs no jobs, so that a test sees each read before any upkeep, and decides when upkeep happens. */
export function byHand({ api, app, db, home = db }) {
  const segments = segmentsOf(api);
  const { upkeep } = app.get(Segments);
  const memberTable = async (name) =>
    (await home.query('SELECT members_table FROM backroom.segments WHERE name = $1', [name]))[0].members_table;
  /** One round and the build that it calls for, if any. Says whether the members were replaced. */
  const maintain = async (name) => {
    const before = await memberTable(name);
    await upkeep.round();
    await upkeep.build(name, new AbortController().signal);
    return (await memberTable(name)) !== before;
  };
  const read = async (name) => {
    const { data, meta } = await segments.list(name, { fields: [] });
    return { ...meta.segment, keys: data.map(({ key }) => key).join(' ') };
  };
  return {
    ...segments,
    upkeep,
    maintain,
    read,
    live: async (name, resource, filter, more = {}) => {
      await app.get(CatalogService).refresh();
      await segments.make(name, resource, filter, { freshness: 'live', ...more }, false);
      // A build is put off until the feed of a source apart has started.
      await until(async () => (await maintain(name)) || (await segments.show(name)).blocked_by === null);
      expect(await segments.show(name)).toMatchObject({ state: 'ready', error: null });
    },
    /** The stored members, from a read that is fresh. On a busy machine a catch-up may outlast the first read. */
    members: async (name) => {
      let answer;
      await until(async () => (answer = await read(name)).fresh);
      expect(answer.state).toBe('ready');
      return answer.keys;
    },
  };
}
