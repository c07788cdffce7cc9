import { defineResource, memoryStore } from '../../src/index.js';
import { model, resources } from '../query/oracle/data-set.js';
import * as properties from '../query/oracle/properties.js';
import { compare } from '../query/oracle/values.js';
import { conformance, PLAIN_ITEMS, serveDataSet } from './conformance.js';
import { storedFields, storedRows } from './data-set.js';

const RELATIONS = {
  owners: { region: ['one', 'regions', { region_id: 'id' }], items: ['many', 'items', { id: 'owner_id' }] },
  items: { owner: ['one', 'owners', { owner_id: 'id' }], lines: ['many', 'lines', { id: 'item_id' }] },
  lines: { item: ['one', 'items', { item_id: 'id' }] },
  labels: {},
};

/** A store that takes every push-down at its word, so that one which drops a wanted row is found out. */
function pushingStore(name) {
  const [fields, kinds, all] = [storedFields(name), model[name].fields, storedRows(name)];
  const scalars = Object.keys(fields).filter((field) => !['json', 'array'].includes(kinds[field].type));
  const passes = (row, { field, operator, values }) =>
    row[field] !== null &&
    values.some((value) => {
      const sign = () => compare(kinds[field], row[field], value);
      const text = (method) => row[field].toLowerCase()[method](value.toLowerCase());
      const tests = {
        eq: () => sign() === 0,
        gt: () => sign() > 0,
        gte: () => sign() >= 0,
        lt: () => sign() < 0,
        lte: () => sign() <= 0,
      };
      return (
        tests[operator]?.() ??
        text({ contains: 'includes', starts_with: 'startsWith', ends_with: 'endsWith' }[operator])
      );
    });
  const inOrder =
    ({ field, direction }) =>
    (a, b) =>
      (direction === 'asc' ? 1 : -1) *
      (a[field] === null || b[field] === null
        ? Number(a[field] === null) - Number(b[field] === null)
        : compare(kinds[field], a[field], b[field]));
  const operators = ['eq', 'gt', 'gte', 'lt', 'lte', 'contains', 'starts_with', 'ends_with'];
  return {
    fields,
    key: model[name].key,
    pushDown: { filters: Object.fromEntries(scalars.map((field) => [field, operators])), sorts: scalars },
    rows({ filters, sort }) {
      const rows = all.filter((row) => filters.every((one) => passes(row, one)));
      return sort ? rows.reverse().sort(inOrder(sort)) : rows;
    },
  };
}

/** The regions stay in PostgreSQL, so relations cross from one store to the other. */
const options = (storeOf) => () => ({
  include: ['regions'],
  resources: [
    PLAIN_ITEMS,
    ...Object.entries(RELATIONS).map(([name, links]) => {
      const { scope, searchable, virtual } = resources.find(({ table }) => table === name);
      const relations = Object.fromEntries(
        Object.entries<any>(links).map(([link, [kind, target, on]]) => [link, { kind, target, on }]),
      );
      return defineResource(storeOf(name), { name, scope, searchable, virtual, relations });
    }),
  ],
});

describe('the in-memory store', () => {
  const storeOf = (name) => memoryStore({ fields: storedFields(name), key: model[name].key, rows: storedRows(name) });
  conformance({ options: options(storeOf), filters: 70, segments: 1, ownSums: true });
});

describe('a store that pushes everything down', () => {
  const server = serveDataSet({ options: options(pushingStore) });

  test('is never told a filter that drops a wanted row', () => properties.filtersAgree(server.api, 60));

  test('is read far enough for every page', async () => {
    await properties.walksAgree(server.api, 12);
    await properties.singleSortsAgree(server.api, 'lines');
  });
});
