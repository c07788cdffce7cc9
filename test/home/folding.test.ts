import pg from 'pg';
import { Source } from '../../src/db/source.js';
import { objectsFor } from '../../src/db/home-objects.js';
import { raw, render, sql } from '../../src/db/sql.js';
import { readFolding } from '../../src/modules/core/catalog/read-folding.js';
import { Folding1797930000300 } from '../../src/modules/platform/migrations/1797930000300-folding.js';
import { TextFunctions1797750000002 } from '../../src/modules/platform/migrations/1797750000002-text-functions.js';
import { filter, reader, servingIndexes } from '../query/kit.js';
import { startBackroom } from '../support/app.js';
import { sourceServer } from '../support/database.js';
import { onServer } from '../support/on-server.js';

const cleanUps = [];
afterAll(async () => {
  while (cleanUps.length > 0) await cleanUps.pop()();
});

async function createWith(settings) {
  const name = `test_${process.pid}_${Math.random().toString(36).slice(2)}`;
  await onServer((host) => host.query(`CREATE DATABASE ${name} TEMPLATE template0 ${settings}`), sourceServer());
  const url = Object.assign(new URL(sourceServer()), { pathname: `/${name}` }).href;
  const pool = new pg.Pool({ connectionString: url }).on('error', () => {});
  cleanUps.push(async () => {
    await pool.end();
    await onServer((host) => host.query(`DROP DATABASE ${name} WITH (FORCE)`), sourceServer());
  });
  return { name, url, pool, query: async (text, values?) => (await pool.query(text, values)).rows };
}

const TURKISH = `ENCODING 'UTF8' LOCALE_PROVIDER icu ICU_LOCALE 'tr-TR' LOCALE 'C.utf8'`;
const encoded = (encoding) => `ENCODING '${encoding}' LOCALE 'C'`;

test.each([TURKISH, ...['UTF8', 'LATIN1', 'WIN1251', 'WIN1258', 'EUC_JP', 'SQL_ASCII'].map(encoded)])(
  'with %s, the built-in functions fold each character as the home’s own do',
  async (settings) => {
    const db = await createWith(settings);
    await db.query('CREATE SCHEMA backroom');
    for (const Migration of [TextFunctions1797750000002, Folding1797930000300]) await new Migration().up(db as any);
    await db.query(`
      CREATE TABLE samples (body text);
      INSERT INTO samples VALUES (''), (NULL);
      CREATE FUNCTION add(texts bytea[]) RETURNS void LANGUAGE plpgsql AS $$ DECLARE one bytea; BEGIN
        FOREACH one IN ARRAY texts LOOP
          BEGIN INSERT INTO samples VALUES (convert_from(one, 'UTF8')); EXCEPTION WHEN untranslatable_character THEN END;
        END LOOP; END $$`);
    const points = [
      [1, 0x530],
      [0x1e00, 0x2200],
      [0xfb00, 0xfb10],
      [0xff00, 0xffa0],
    ].flatMap(([from, to]) => Array.from({ length: to - from }, (_, index) => from + index));
    await db.query('SELECT add($1)', [points.map((point) => Buffer.from(`I${String.fromCodePoint(point)}x`))]);

    const folding = await new Source(db.pool).transaction('READ ONLY', { timeoutMs: 30_000, tags: {} }, readFolding);
    const { fold, lowercase } = objectsFor({ folding });
    const { text, values } = render(sql`
      SELECT count(*) FILTER (WHERE backroom.fold(body) <> lower(body COLLATE "C"))::int AS folded,
        array_agg(body) FILTER (WHERE ${fold(raw('body'))} IS DISTINCT FROM backroom.fold(body)
          OR ${lowercase(raw('body'))} IS DISTINCT FROM backroom.lowercase(body)) AS differing
      FROM samples`);
    const [{ folded, differing }] = await db.query(text, values);
    expect(differing).toBeNull();
    expect(folded).toBeGreaterThan(30);
  },
);

const PEOPLE = `
  CREATE DOMAIN tag AS varchar(40);
  CREATE TABLE people (id serial PRIMARY KEY, name text, "Ni""ck" varchar(40) COLLATE "POSIX", code char(12), tag tag);
  INSERT INTO people (name) VALUES ('Léonne Fumê'), ('STRASSE'), ('Straße'), ('O''Brien');
  INSERT INTO people (name) SELECT 'person ' || n FROM generate_series(1, 6000) n;
  ANALYZE people`;

describe.each([TURKISH, encoded('LATIN1')])('a source apart with %s', (settings) => {
  const server: any = reader(() => server.api);
  beforeAll(async () => {
    const resources = [{ table: 'people', searchable: ['name', 'Ni"ck', 'code', 'tag'] }];
    const database = await createWith(settings);
    Object.assign(
      server,
      await startBackroom({ database, apart: true, published: false, sql: PEOPLE, options: { resources } }),
    );
    cleanUps.push(server.stop);
  });

  test('is searched without regard to case or accents', async () => {
    expect(await server.ids('people', { search: 'FUME leonne' })).toEqual([1]);
    expect(await server.ids('people', { search: 'straße' })).toEqual([2, 3]);
    expect(await server.ids('people', { search: 'O’Brien' })).toEqual([4]);
    expect(await server.ids('people', filter('name', 'contains', 'léon'))).toEqual([1]);
  });

  test('is advised indexes that serve the search, and is then advised them no more', async () => {
    const query = { search: 'leonne' };
    const advice = async () => {
      const { body } = await server.api.post('/api/insights/explain', { resource: 'people', query, kind: 'count' });
      return body.findings.find(({ code }) => code === 'search_index');
    };
    const { message, statements } = await advice();
    expect(message).toContain(`Run the statements in the main source, the database \`${server.db.name}\`.`);
    expect(statements.join()).not.toContain('backroom');
    const last = statements.pop();
    for (const statement of statements) await server.db.query(statement);
    // One alternative still lacks its index, so the plan shows the same waste.
    expect((await advice()).statements).toEqual([last.replace('gin_trgm_ops', '"public".gin_trgm_ops')]);
    await server.db.query(last);
    expect(new Set(await servingIndexes(server, 'people', query)).size).toBe(4);
    expect(await advice()).toBeUndefined();
    expect(await server.ids('people', query)).toEqual([1]);
  });
});
