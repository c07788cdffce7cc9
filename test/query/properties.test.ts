import { startBackroom } from '../support/app.js';
import { resources, sql } from './oracle/data-set.js';
import * as properties from './oracle/properties.js';

let backroom;
beforeAll(async () => {
  backroom = await startBackroom({ sql: `${sql} ANALYZE;`, options: { resources } });
});
afterAll(() => backroom?.stop());

test('random filter trees list and count the rows that the oracle does', () =>
  properties.filtersAgree(backroom.api, 120));

test('random searches find the rows that the oracle does', () => properties.searchesAgree(backroom.api, 25));

test('random sorts page in order, forwards, back and by number', () => properties.walksAgree(backroom.api, 25));

test('each sortable property pages in order, both ways', () => properties.singleSortsAgree(backroom.api, 'items'));

test('each operator agrees with the oracle, and its negation matches exactly the other rows', () =>
  properties.negationsComplement(backroom.api, 'items'));

test.each(['scheduled', 'live', 'per_request'])('a %s segment holds exactly the rows of its filter', (freshness) =>
  properties.segmentsAgree(backroom.api, freshness, 5),
);
