// The oracle's data set, with some of its tables in a second database.
import { resources, sql } from '../query/oracle/data-set.js';

const TABLES = ['regions', 'owners', 'items', 'lines', 'labels', 'item_labels'];

const RELATIONS = {
  regions: { owners: ['many', 'owners', { id: 'region_id' }] },
  owners: { region: ['one', 'regions', { region_id: 'id' }], items: ['many', 'items', { id: 'owner_id' }] },
  items: {
    owner: ['one', 'owners', { owner_id: 'id' }],
    lines: ['many', 'lines', { id: 'item_id' }],
    labels: ['many', 'labels', { id: 'item_id' }, { label_id: 'id' }],
  },
  lines: { item: ['one', 'items', { item_id: 'id' }] },
  labels: { items: ['many', 'items', { id: 'label_id' }, { item_id: 'id' }] },
};

const keeping = (tables) => `${sql} DROP TABLE ${TABLES.filter((table) => !tables.includes(table))} CASCADE; ANALYZE;`;

/** What `startBackroom` takes, for the tables `far` to be in the source `far`. The resources keep their names. */
export function split(far: string[], options = {}) {
  const placed = (table) => (far.includes(table) ? `far:${table}` : table);
  const relationsOf = (table) =>
    Object.entries<any>(RELATIONS[table]).flatMap(([name, [kind, target, on, onward]]) => {
      const joined = [table, target, ...(onward ? ['item_labels'] : [])];
      if (new Set(joined.map((one) => far.includes(one))).size === 1) return [];
      return [[name, { kind, target, on, through: onward && { table: placed('item_labels'), on: onward } }]];
    });
  const definitions = resources.map((resource) => ({
    ...resource,
    name: resource.table,
    table: placed(resource.table),
    relations: Object.fromEntries(relationsOf(resource.table)),
  }));
  return {
    sql: keeping(TABLES.filter((table) => !far.includes(table))),
    sources: { far: { sql: keeping(far) } },
    options: () => ({ resources: definitions, ...options }),
  };
}
