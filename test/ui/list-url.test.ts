import fc from 'fast-check';
import { OPERATOR_NAMES } from '../../src/query/operators.js';
import { readAddress, writeAddress } from '../../ui/src/list/list-url.js';

const text = fc.string({ minLength: 1, unit: fc.constantFrom(...'a2c%,-+ &=#"é.') });
const { group } = fc.letrec((tie) => ({
  group: fc.record({
    conditional: fc.constantFrom('and', 'or'),
    expressions: fc.array(fc.oneof({ maxDepth: 3 }, tie('condition'), tie('group')), { minLength: 1, maxLength: 3 }),
  }),
  condition: fc.record({
    property: fc.oneof(text, fc.constant('and'), fc.array(text, { minLength: 1 })),
    operator: fc.constantFrom(...OPERATOR_NAMES),
    values: fc.array(
      fc.oneof(
        { maxDepth: 2 },
        fc.oneof(text, fc.boolean(), fc.constant(null), fc.record({ user: text })),
        tie('group'),
      ),
      { maxLength: 2 },
    ),
  }),
}));

test('any state of a list comes back from its URL as it was', () => {
  const sort = fc.array(fc.record({ property: text, direction: fc.constantFrom('asc', 'desc') }));
  fc.assert(
    fc.property(fc.record({ segment: text, search: text, filter: group, sort, fields: fc.array(text) }), (state) => {
      expect(readAddress(new URLSearchParams(writeAddress({ state }))).state).toEqual(state);
    }),
    { seed: 5, numRuns: 200 },
  );
});

test.each(['', 'null', '5', '{"and":[["a","resembles"]]}', '{"not":[]}', '{"and":[],"or":[]}', '[1,"eq"]'])(
  'the filter %j is refused, not dropped',
  (filter_group) => {
    expect(readAddress(new URLSearchParams({ filter_group }))).toBeUndefined();
  },
);

test('a filter spelt as the API does opens too', () => {
  const inner = { conditional: 'and', expressions: [{ property: 'size', operator: 'gt', values: ['5'] }] };
  const filter = {
    conditional: 'or',
    expressions: [{ property: 'receipts', operator: 'some', values: [inner] }, inner],
  };
  expect(readAddress(new URLSearchParams({ filter_group: JSON.stringify(filter) })).state.filter).toEqual(filter);
});

test.each(['currency', 2, -2, undefined])('a condition in shown units keeps its scale: %s', (scale) => {
  const condition = { property: 'fee', operator: 'gt', values: ['5'], unit: 'shown', scale };
  const filter: any = { conditional: 'and', expressions: [condition] };
  const address = writeAddress({ state: { segment: 'a', search: 'b', filter, sort: [], fields: [] } });
  expect(readAddress(new URLSearchParams(address)).state.filter).toEqual(filter);
  expect(readAddress(new URLSearchParams({ filter_group: JSON.stringify(filter) })).state.filter).toEqual(filter);
});
