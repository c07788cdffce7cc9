import { ChangeFeed } from '../../src/changes/feed.js';
import { defineResource } from '../../src/index.js';
import { CatalogService } from '../../src/modules/core/catalog/catalog.service.js';
import { ListKeys1797930000900 } from '../../src/modules/platform/migrations/1797930000900-list-keys.js';
import { recordLog } from '../nest/recorded-log.js';
import { CASES, startBackroom } from '../support/app.js';
import { until } from '../support/waiting.js';
import { byHand } from './by-hand.js';
import { onServer } from '../support/on-server.js';
import { all, begin, is, segmentsOf, unlogged } from './kit.js';

const {
  rows: [{ version }],
} = await onServer((server) => server.query(`SELECT current_setting('server_version_num')::int AS version`));
/** A label may hold a hyphen from PostgreSQL 16 on. */
const LABEL = version >= 160_000 ? 'a-b' : 'aa';

/** For each kind of column: its type, three values in an order that plain text does not have, and the first respelled. */
const KINDS = {
  enum: ['stage', ['new', 'open', 'done']],
  enum_domain: ['staged', ['new', 'open', 'done']],
  domain: ['quantity', ['2', '10', '11']],
  citext: ['citext', ['a', 'B', 'c'], 'A'],
  collation: ['text COLLATE numbers', ['n2', 'n10', 'n11']],
  any_case: ['text COLLATE any_case', ['a', 'B', 'c'], 'A'],
  ltree: ['ltree', ['a.z', LABEL, 'b']],
  composite: ['pair', ['(2,1)', '(10,1)', '(11,1)'], '(2,1.0)'],
};
const kinds = Object.keys(KINDS);

const SCHEMA = `
  CREATE EXTENSION citext; CREATE EXTENSION ltree;
  CREATE TYPE stage AS ENUM ('new', 'open', 'done');
  CREATE DOMAIN staged AS stage; CREATE DOMAIN quantity AS int;
  CREATE TYPE pair AS (a int, b numeric);
  CREATE COLLATION numbers (provider = icu, locale = 'und-u-kn');
  CREATE COLLATION any_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
  CREATE TYPE priority AS ENUM ('low', 'high', 'gone');
  CREATE TABLE queue (id int PRIMARY KEY, priority priority);
  INSERT INTO queue SELECT n, (ARRAY['high', 'low', NULL])[n % 3 + 1]::priority FROM generate_series(1, 6) n;
  CREATE TABLE levels (id priority PRIMARY KEY);
  INSERT INTO levels VALUES ('low'), ('high'), ('gone');
  ${Object.entries(KINDS)
    .map(
      ([kind, [type, [a, b, c]]]) => `
        CREATE TABLE keyed_${kind} (id ${type} PRIMARY KEY, open boolean, amount int);
        INSERT INTO keyed_${kind} VALUES ('${c}', true, 1), ('${b}', false, 1), ('${a}', true, 1);
        CREATE TABLE sorted_${kind} (id int PRIMARY KEY, value ${type});
        INSERT INTO sorted_${kind} VALUES (1, '${c}'), (2, NULL), (3, '${a}'), (4, '${b}'), (5, '${a}');`,
    )
    .join('')}`;
const resources = [
  defineResource('sorted_collation', {
    computed: { lowered: { type: 'text', sql: (row) => `lower(${row}.value)`, dependsOn: [] } },
  }),
];
const OPEN = is('open', 'eq', true);

describe.each(CASES)('$name', ({ apart }) => {
  let backroom, db, segments;

  beforeAll(async () => {
    recordLog();
    backroom = await startBackroom({ apart, sql: SCHEMA, options: { resources, jobs: false } });
    db = backroom.db;
    segments = byHand(backroom);
  });
  afterAll(() => backroom.stop());
  afterEach(() => segments.removeAll());

  /** What in Backroom's schema depends on a type, a collation or an operator class of the application's. */
  const dependents = () =>
    backroom.home.query(`
    SELECT ours.identity, theirs.identity AS needs
    FROM pg_depend, pg_identify_object(classid, objid, objsubid) ours, pg_identify_object(refclassid, refobjid, 0) theirs
    WHERE ours.schema = 'backroom' AND theirs.schema = 'public'`);

  /** The keys of a list, read by cursor one record at a time. */
  async function pages(resource, query) {
    const seen = [];
    let cursor;
    do {
      const { status, body, text } = await backroom.api.post(`/api/resources/${resource}/query`, {
        ...query,
        pagination: { per_page: 1, cursor },
      });
      expect([status, text]).toEqual([200, text]);
      seen.push(...body.data.map(({ key }) => key));
      cursor = body.meta.next_cursor;
    } while (cursor);
    return seen;
  }

  async function expectSameAsList(name, resource, filter, property) {
    await segments.members(name);
    for (const direction of ['asc', 'desc']) {
      const sort = [{ property, direction }];
      const plain = await pages(resource, { filter_group: all(filter), sort });
      expect(plain.length).toBeGreaterThan(1);
      expect(await pages(resource, { segment: name, sort })).toEqual(plain);
      expect((await segments.count(name)).count).toBe(plain.length);
    }
  }

  /** A write that the segment `s` does not hear of. */
  async function missing(write) {
    if (!apart) return db.query(unlogged(write));
    await db.query(write);
    const [{ built }] = await backroom.home.query(`SELECT built FROM backroom.segments WHERE name = 's'`);
    await backroom.app.get(ChangeFeed).reach(built.fingerprint, 10_000);
    await backroom.home.query('DELETE FROM backroom.changes');
  }

  async function listOf(resource, keys) {
    const path = `/api/resources/${resource}/segment-from-list?label=List&name=${resource}&field=id`;
    const { status, text } = await backroom.api.post(path, keys.map((key) => `"${key}"`).join('\n'), {
      'content-type': 'text/csv',
    });
    expect([status, text]).toEqual([200, text]);
    await segments.maintain(resource);
  }

  describe("a segment depends on none of the application's objects, and lists what the table does,", () => {
    test.each([...kinds.map((kind) => [kind, 'value']), ['collation', 'lowered']])(
      'when it is sorted by %s (%s)',
      async (kind, property) => {
        const [table, every] = [`sorted_${kind}`, is('id', 'gt', 0)];
        await segments.live('s', table, every, { sort: { property } });
        expect(await dependents()).toEqual([]);
        await db.query(`UPDATE ${table} SET value = '${KINDS[kind][1][2]}' WHERE id = 3`);
        await expectSameAsList('s', table, every, property);
      },
    );

    test.each(kinds)('when its key is %s', async (kind) => {
      const [table, [, [a, b, c], respelled = a]] = [`keyed_${kind}`, KINDS[kind]];
      await segments.live('s', table, OPEN, { sort: { property: 'amount' } });
      await listOf(table, [a, b]);
      expect(await dependents()).toEqual([]);
      await db.query(`UPDATE ${table} SET id = '${respelled}', amount = 2 WHERE id::text = '${a}'`);
      await db.query(`UPDATE ${table} SET open = NOT open WHERE amount = 1`);
      await expectSameAsList('s', table, OPEN, 'amount');
      await expectSameAsList(table, table, is('id', 'not_eq', c), 'id');
      await db.query(`TRUNCATE ${table}; INSERT INTO ${table} VALUES ('${a}', true, 1), ('${c}', true, 1)`);
      await expectSameAsList('s', table, OPEN, 'amount');
      await missing(`DELETE FROM ${table} WHERE id::text = '${c}'`);
      await segments.refresh('s', false);
      await segments.maintain('s');
      expect(await segments.show('s')).toMatchObject({ size: 1, drift: 1 });
    });

    test("when a reader's scope tests an enum, whose count still needs only the member table", async () => {
      const scope = all(is('value', 'eq', 'done'));
      await backroom.api.post('/api/roles', { name: 'closer', permissions: { sorted_enum: { can: ['read'], scope } } });
      const closer = segmentsOf(await backroom.as({ email: 'closer@example.com', role: 'closer' }));
      await db.query(`UPDATE sorted_enum SET value = CASE WHEN id < 3 THEN 'done' ELSE 'new' END::stage`);
      await segments.live('s', 'sorted_enum', all());
      await until(async () => !(await segments.maintain('s')));
      expect(await dependents()).toEqual([]);
      await closer.count('s');
      const lock = await begin(db, 'LOCK sorted_enum');
      try {
        expect(await closer.count('s')).toEqual({ count: 2, accuracy: 'exact' });
      } finally {
        await lock.rollback();
      }
    });
  });

  test("an enum's order is read from the member table, and the enum can be replaced", async () => {
    await segments.live('s', 'queue', all(), { freshness: 'scheduled', sort: { property: 'priority' } });
    await listOf('levels', ['low', 'gone']);
    await db.query(`UPDATE queue SET priority = 'high' WHERE id = 1; DELETE FROM levels WHERE id = 'gone'`);
    expect(await segments.members('s')).toBe('1 4 3 6 2 5');

    await db.query(`
    ALTER TYPE priority RENAME TO priority_old;
    CREATE TYPE priority AS ENUM ('urgent', 'high', 'low');
    ALTER TABLE queue ALTER priority TYPE priority USING priority::text::priority;
    ALTER TABLE levels ALTER id TYPE priority USING id::text::priority;
    DROP TYPE priority_old`);
    expect((await segments.read('levels')).keys).toBe('low');
    await backroom.app.get(CatalogService).refresh();
    for (const name of ['s', 'levels']) expect(await segments.maintain(name)).toBe(true);
    expect(await segments.members('s')).toBe('1 3 6 4 2 5');
    expect(await segments.members('levels')).toBe('low');
  });

  if (!apart)
    test("the upgrade takes the application's types out of fixed lists, and keeps their keys", async () => {
      await db.query(`CREATE TABLE backroom.list_old (k0 citext, k1 stage, k2 int, PRIMARY KEY (k0, k1, k2));
    INSERT INTO backroom.list_old VALUES ('Ab', 'open', 1)`);
      expect(await dependents()).not.toEqual([]);
      await new ListKeys1797930000900().up(db);
      expect(await dependents()).toEqual([]);
      expect(await db.query('TABLE backroom.list_old')).toEqual([{ k0: 'Ab', k1: 'open', k2: 1 }]);
    });
});
