import fc from 'fast-check';
import { hasWord, likeLiteral } from '../../src/stores/postgres/compile/words.js';
import { raw, render, sql } from '../../src/stores/postgres/sql.js';
import { serve } from './kit.js';

const server = serve('', { jobs: false });

const PIECES = [...'saeothiK1 2-@.%_\\ßẞæŒþÞéÅøİıςΣ\u212a\u0301\u0328≠ж'];

test('the sieve before the folding loses no match, for any piece of a text or of its folded form', async () => {
  const text = fc.string({ unit: fc.constantFrom(...PIECES), minLength: 3, maxLength: 9 });
  const texts = ['Straße', 'Œuvre', 'Þórsteinn', 'ßßß', ...fc.sample(text, { seed: 7, numRuns: 150 })];
  const { db } = server;
  await db.query('CREATE TABLE texts AS SELECT unnest($1::text[]) AS body', [texts]);
  const pieces = await db.query(`
    SELECT DISTINCT substr(form, start, size) AS word
    FROM texts, unnest(ARRAY[body, backroom.fold(body)]) form, generate_series(1, 4) start, generate_series(3, 5, 2) size`);
  let sieved = 0;
  for (const { word } of pieces) {
    const plain = sql`backroom.fold(body) LIKE backroom.fold(${`%${likeLiteral(word)}%`}::text)`;
    const { text, values } = render(sql`SELECT body FROM texts WHERE (${hasWord(raw('body'), word)}) <> (${plain})`);
    expect([word, await db.query(text, values)]).toEqual([word, []]);
    if (text.includes('coalesce')) sieved++;
  }
  expect(sieved).toBeGreaterThan(200);
});
