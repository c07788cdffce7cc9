import { CASES, startBackroom } from '../support/app.js';
import { counts, places, send } from './kit.js';

const SCHEMA = `
  CREATE TABLE tags (code text PRIMARY KEY, year int, name text, UNIQUE (year, name));
  INSERT INTO tags VALUES (' pad ', 2024, ' a '), ('pad', 2024, 'a'), (E'c\\r\\nd', 2025, 'b'), ('plain', 2025, 'c');
  CREATE TABLE vouchers (
    id int PRIMARY KEY, note text, tag_code text REFERENCES tags, year int, name text,
    FOREIGN KEY (year, name) REFERENCES tags (year, name))`;

describe.each(CASES)('an imported link to a text key, $name', ({ apart }) => {
  let backroom;
  const stored = async (column) =>
    (await backroom.db.query(`SELECT ${column} AS value FROM vouchers ORDER BY id`)).map(({ value }) => value);
  const imported = async (file) => {
    const answer = await send(backroom.api, 'vouchers/import', Buffer.from(file));
    expect(places(answer)).toEqual([]);
    return counts(answer);
  };

  beforeAll(async () => {
    backroom = await startBackroom({ apart, sql: SCHEMA, options: { writable: true, jobs: false } });
  });
  beforeEach(() => backroom.db.query('TRUNCATE vouchers'));
  afterAll(() => backroom.stop());

  test('is kept as written if a record has that key, and is tidied if none has', async () => {
    const file = 'id,note,tag_code\n1, x ," pad "\n2,x,pad\n3,x,"c\r\nd"\n4,x," plain "\n';
    expect(await imported(file)).toEqual([4, 0, 0]);
    expect(await stored('tag_code')).toEqual([' pad ', 'pad', 'c\r\nd', 'plain']);
    expect(await stored('note')).toEqual(['x', 'x', 'x', 'x']);
    expect(await imported(file)).toEqual([0, 0, 4]);
  });

  test('is kept in an update, and in a link of two columns to other columns than the key', async () => {
    await backroom.db.query(`INSERT INTO vouchers VALUES (1, NULL, 'plain', 2025, 'c')`);
    expect(await imported('id,tag_code,year,name\n1," pad ",2024," a "\n2,,2025," b "\n')).toEqual([1, 1, 0]);
    expect([await stored('tag_code'), await stored('name')]).toEqual([
      [' pad ', null],
      [' a ', 'b'],
    ]);
  });
});
