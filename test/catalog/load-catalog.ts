import { DataSource } from 'typeorm';
import { Source, Sources } from '../../src/db/source.js';
import { render, Sql } from '../../src/db/sql.js';
import { CatalogService } from '../../src/modules/core/catalog/catalog.service.js';
import { createDatabase } from '../support/database.js';

/** A database made by `setup`, and ways to load catalogs of it. */
export async function openCatalogs(setup, options = {}) {
  const database = await createDatabase(setup);
  const dataSource = await new DataSource({ type: 'postgres', url: database.url, ...options }).initialize();
  const service = (source = {}, from = database.pool) =>
    CatalogService.load(new Sources(from instanceof Source ? from : new Source(from)), {
      dataSource,
      entities: false,
      introspect: true,
      definitions: [],
      ...source,
    });
  return {
    ...database,
    dataSource,
    service,
    load: async (source?) => (await service(source)).current,
    /** The keys that a subquery step selects, sorted. */
    keysOf: async (step) => {
      const { text, values } = render(new Sql(step.select()));
      return (await database.query(text, values)).map((row) => Object.values(row).join('/')).sort();
    },
    close: async () => {
      await dataSource.destroy();
      await database.drop();
    },
  };
}

export const names = (items) => [...items.values()].map((item) => item.name);

/** Each relation in a line: `kind target from=to`, and the join table's part after it. */
export function relationsOf(resource) {
  const pairs = (links) => links.map(({ from, to }) => `${from}=${to}`).join();
  const describe = ({ kind, target, links, through }) =>
    [kind, target, pairs(links), ...(through ? [through.table.name, pairs(through.links)] : [])].join(' ');
  return Object.fromEntries([...resource.relations].map(([name, relation]) => [name, describe(relation)]));
}
