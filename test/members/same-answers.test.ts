import { SIZES } from '../../src/stores/postgres/members/sizes.js';
import { all, any, is, segmentsOf } from '../segments/kit.js';
import { startBackroom } from '../support/app.js';
import { seededDice } from '../support/dice.js';
import { hurryBackgroundWork, until } from '../support/waiting.js';
import { ROWS, SCHEMA, TABLES } from './tables.js';

hurryBackgroundWork();

const SEED = process.env.MEMBERS_SEED ?? '1';
const ROUNDS = Number(process.env.MEMBERS_ROUNDS ?? 16);

const TINY = { few: 3, chunk: 25, step: 9, filteredStep: 2 };
const STRATEGIES = {
  'as it chooses': {},
  'sending members in small batches': { ...TINY, memberCost: 0 },
  'asking the source first': { ...TINY, chunk: 1000, memberCost: Infinity },
  'asking the source first, which has too many rows': { ...TINY, memberCost: Infinity },
};

const by = (...terms) =>
  terms.map((term) => ({ property: term.replace('-', ''), direction: term[0] === '-' ? 'desc' : 'asc' }));
/** No member table can hold `nick`, so an order with it is at most partly carried. */
const OWN_SORTS = [by('-at'), by('state', '-amount'), by('label', 'nick'), by('owner.name'), by('-state', 'nick'), []];
const PROPERTIES = ['n', 'amount', 'ratio', 'state', 'label', 'nick', 'at', 'owner.name', 'id'];

const SEGMENTS = TABLES.flatMap((resource, index) =>
  (index % 2 === 0 ? ['scheduled'] : ['scheduled', 'live']).map((freshness, at) => ({
    name: `${freshness}_${resource}`,
    resource,
    freshness,
    filter: at === 0 ? is('label', 'not_eq', 'Y') : any(is('n', 'gt', 30), is('state', 'eq', 'done')),
    sort: OWN_SORTS[(index + 2 * at) % OWN_SORTS.length],
  })),
);

const scope = all(is('owner.region', 'eq', { user: 'region' }));
const roles = [
  {
    name: 'regional',
    permissions: {
      '*': { can: ['read'] },
      ...Object.fromEntries(TABLES.map((name) => [name, { can: ['read', 'export'], scope }])),
    },
  },
];

async function start(apart) {
  const backroom = await startBackroom({ apart, sql: SCHEMA, options: { roles, limits: { exactCount: 20 } } });
  const segments = segmentsOf(backroom.api);
  await Promise.all(SEGMENTS.map(({ name, resource, filter, ...more }) => segments.make(name, resource, filter, more)));
  const carryScopes = `SELECT FROM backroom.segments WHERE freshness = 'live' AND built::text NOT LIKE '%owner.region%'`;
  await until(async () => (await backroom.home.query(carryScopes)).length === 0);
  // The scheduled segments now have members whose rows are gone, and carry values that are out of date.
  for (const table of TABLES)
    await backroom.db.query(`
      DELETE FROM ${table} WHERE n % 10 = 1 OR n BETWEEN 40 AND 50;
      UPDATE ${table} SET at = at + interval '9 days', amount = 5 WHERE n % 10 = 2`);
  for (const { name } of SEGMENTS) await until(async () => (await segments.list(name)).meta.segment.fresh);
  const scoped = await backroom.as({ email: 'north@example.com', role: 'regional', attributes: { region: 'North' } });
  return { ...backroom, readers: [backroom.api, scoped] };
}

let together, apart;

beforeAll(async () => {
  [together, apart] = await Promise.all([start(false), start(true)]);
}, 120_000);
afterAll(() => Promise.all([together?.stop(), apart?.stop()]));
afterEach(() => jest.restoreAllMocks());

function randomQuery({ below, pick }) {
  const { name, resource, sort: own } = pick(SEGMENTS);
  const other = pick(SEGMENTS.filter((one) => one.resource === resource)).name;
  const leaf = () =>
    pick([
      is('n', pick(['gt', 'lt', 'eq']), below(ROWS)),
      is('amount', pick(['gt', 'lte']), '4938271560493827.156'),
      is('state', pick(['eq', 'not_eq']), pick(['open', 'archived'])),
      is('label', pick(['eq', 'contains', 'not_eq']), pick(['x', 'É', 'z z'])),
      is('at', pick(['gt', 'lt']), '2024-02-01T00:00:00Z'),
      is(pick(['at', 'state', 'owner.name']), pick(['exist', 'not_exist'])),
      is('owner.name', pick(['eq', 'not_eq']), 'owner 1'),
      is('$self', pick(['in_segment', 'not_in_segment']), other),
    ]);
  const filter = pick([all(), all(), all(leaf()), all(leaf()), all(leaf(), leaf()), any(leaf(), leaf())]);
  const term = () => pick(['', '-']) + pick(PROPERTIES);
  const reversed = own.map((one) => ({ ...one, direction: one.direction === 'asc' ? 'desc' : 'asc' }));
  const sort = pick([own, own, reversed, by(term()), by(pick(['state', '-label']), pick(['-at', 'nick']))]);
  const query = {
    segment: name,
    filter_group: filter,
    ...(sort.length > 0 && { sort }),
    ...(below(8) === 0 && { search: 'x' }),
  };
  return { resource, query, reader: below(3) === 0 ? 1 : 0 };
}

/** Asks both, and demands the same answer. */
async function compare({ resource, reader, query }, route, more) {
  const body = { ...query, ...more };
  const [expected, actual] = await Promise.all(
    [together, apart].map(async ({ readers }) => {
      const { status, text } = await readers[reader].post(`/api/resources/${resource}/${route}`, body);
      return {
        asked: JSON.stringify([route, reader, body]),
        status,
        text: text.replace(/"as_of":"[^"]*"/, '"as_of":0'),
      };
    }),
  );
  expect(expected).toMatchObject({ status: 200, text: expect.anything() });
  expect(actual).toEqual(expected);
  return expected.text;
}

describe.each(Object.entries(STRATEGIES))('a segment apart, %s', (strategy, sizes) => {
  beforeEach(() => {
    for (const [name, size] of Object.entries(sizes)) jest.replaceProperty(SIZES, name, size);
  });

  it('has the pages and the cursors that it has in one database', async () => {
    const dice = seededDice(`${SEED} ${strategy} pages`);
    let rows = 0;
    for (let round = 0; round < ROUNDS; round++) {
      const asked = randomQuery(dice);
      const per_page = dice.pick([1, 3, 7, 30]);
      const fields = ['n', 'state', 'owner.name'];
      let pagination: object | undefined = { per_page, page: dice.pick([1, 1, 2, 5]) };
      for (const side of ['next_cursor', dice.pick(['next_cursor', 'previous_cursor']), 'previous_cursor']) {
        const { data, meta } = JSON.parse(await compare(asked, 'query', { pagination, fields }));
        rows += data.length;
        if (!meta[side]) break;
        pagination = { per_page, cursor: meta[side] };
      }
    }
    expect(rows).toBeGreaterThan(ROUNDS * 3);
  }, 600_000);

  it('has the same counts, aggregates, neighbours and exports', async () => {
    const dice = seededDice(`${SEED} ${strategy} totals`);
    const { pick, below } = dice;
    const measures = [
      { function: 'count' },
      ...['sum', 'avg'].flatMap((name) => ['amount', 'ratio'].map((property) => ({ function: name, property }))),
      { function: 'max', property: 'at' },
    ];
    for (let round = 0; round < ROUNDS / 2; round++) {
      await compare(randomQuery(dice), 'count', { exact: pick([true, false]) });
      await compare(randomQuery(dice), 'aggregate', {
        sort: undefined,
        group_by: pick([
          [],
          [{ property: 'state' }],
          [{ property: 'owner' }, { property: 'label' }],
          [{ property: 'at', bucket: 'week' }],
        ]),
        measures,
        order_by: pick([[], [{ measure: below(measures.length), direction: 'desc' }]]),
        limit: pick([2, 100]),
      });
      const asked = randomQuery(dice);
      const { data } = JSON.parse(await compare(asked, 'query', { pagination: { per_page: 4 } }));
      const record = `records/${encodeURIComponent(data.at(-1)?.key)}`;
      if (data.length > 0) await compare(asked, `${record}/neighbours`, {});
      const exported = randomQuery(dice);
      // Apart, this is exported page by page, and so in the stored order, which for a scheduled segment is out of date.
      const isPaged = /"or".*in_segment/.test(JSON.stringify(exported.query.filter_group));
      await compare(exported, 'export?format=csv', { limit: pick([undefined, 5]), ...(isPaged && { sort: by('n') }) });
    }
  }, 600_000);
});
