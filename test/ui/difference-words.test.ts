import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { runnerImport } from 'vite';
import { appearanceOf, differencesBetween } from '../../src/ui-contract.js';

let inWords, toldApart;

// What the server writes into the page has no part in wording.
const noPage = {
  name: 'no-page',
  load: (id) => (id.endsWith('/browser/served.ts') ? 'export const SERVED = {}' : null),
};

// The UI's modules name each other as only its bundler understands.
beforeAll(async () => {
  const load = async (path) =>
    (
      await runnerImport<any>(fileURLToPath(new URL(`../../ui/src/${path}`, import.meta.url)), {
        logLevel: 'silent',
        plugins: [noPage],
      })
    ).module;
  ({ inWords } = await load('configuration/changes/words.ts'));
  ({ toldApart } = await load('api/lookalikes.ts'));
});

const field = (name, label, type = 'text') => ({ name, label, type });
const fields = [
  field('currency', 'Currency'),
  field('state', 'State', 'enum'),
  field('paid_at', 'Paid at', 'timestamp'),
  field('name', 'Name'),
  field('Name', 'Name'),
];
const actions = [{ name: 'close_ticket', label: 'Close' }];
const resource: any = { name: 'payments', label: 'Payments', key: ['id'], fields, relations: [], actions };
const wording = { resources: new Map([['payments', resource]]), resource, zone: 'UTC' };
const all = (...expressions) => ({ when: { conditional: 'and', expressions } });
const is = (property, ...values) => ({ property, operator: 'eq', values });

function shown(before, after) {
  return differencesBetween(before, after).map((difference) => {
    const words = inWords(difference, wording);
    return [words.before, words.after].map((side) => (side ? [side.words, ...side.exact].join(' | ') : 'Not set'));
  });
}

test.each([
  [
    'a long list',
    all(is('currency', 'EUR', 'GBP', 'CHF', 'SEK', 'USD')),
    all(is('currency', 'EUR', 'GBP', 'CHF', 'JPY', 'CNY')),
    [/SEK, USD$/, /JPY, CNY$/],
  ],
  ['case', all(is('state', 'open')), all(is('state', 'Open')), [/\["open"\]/, /\["Open"\]/]],
  [
    'rounding, beside a change that shows',
    all(is('currency', 'EUR'), is('paid_at', '2025-01-31T10:00:00.100Z')),
    all(is('currency', 'GBP'), is('paid_at', '2025-01-31T10:00:00.200Z')),
    [/EUR.*00\.100Z/, /GBP.*00\.200Z/],
  ],
  ['spaces', { help: 'a b' }, { help: 'a\u00a0b ' }, [/ \| "a b"$/, / \| "a\\u00a0b "$/]],
  ['two fields of one label', { columns: ['name'] }, { columns: ['Name'] }, [/^Name \(name\)$/, /^Name \(Name\)$/]],
  ['an action, by its label', { approve: [] }, { approve: ['close_ticket'] }, [/^None$/, /^Close$/]],
])('a difference shows %s', (_, before, after, sides) => {
  expect(shown(before, after)).toEqual([sides.map((side) => expect.stringMatching(side))]);
});

test('two values that differ never read the same', () => {
  const text = fc.constantFrom(
    '',
    'Empty',
    'Not set',
    'a',
    'A',
    'a ',
    'a\u200b',
    'a, a',
    '\u00e9',
    'e\u0301',
    '1',
    'Yes',
  );
  const scalar = fc.oneof(text, fc.constantFrom(null, true, 1));
  const list = fc.array(scalar, { maxLength: 5 });
  const filter = fc.tuple(fc.constantFrom('state', 'name', 'Name', 'gone'), list);
  const value = fc.oneof(
    fc.constant({}),
    fc.oneof(scalar, list).map((when) => ({ when })),
    filter.map(([property, values]) => all(is(property, ...values))),
  );
  const differ = (before, after) => {
    for (const [was, now] of shown(before, after)) expect(appearanceOf(was)).not.toBe(appearanceOf(now));
  };
  fc.assert(fc.property(value, value, differ), { seed: 1, numRuns: 3000 });
});

test("a conflict's sides that would read the same get their exact values", () => {
  expect(toldApart({ before: ['x', 'X'], theirs: ['a', 'A'], mine: ['A', 'A'] })).toEqual({
    before: 'X',
    theirs: 'A (exactly: "a")',
    mine: 'A (exactly: "A")',
  });
});
