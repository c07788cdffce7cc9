import fc from 'fast-check';
import { CLASH, merge } from '../../ui/src/layout-editor/draft/merge.js';

const section = (label, ...fields) => ({ label, fields });
const filter = (conditional, ...values) => ({ conditional, expressions: values });

describe("merging two people's changes to a layout", () => {
  test.each([
    ['one adds a column, and the other moves one', ['a', 'b', 'x'], ['a', 'b'], ['b', 'a'], ['b', 'x', 'a']],
    ['each removes another column', ['b', 'c'], ['a', 'b', 'c'], ['a', 'b'], ['b']],
    [
      'each changes another section',
      [section('A', 'a', 'x'), section('B', 'b')],
      [section('A', 'a'), section('B', 'b')],
      [section('A', 'a'), section('Other', 'b')],
      [section('A', 'a', 'x'), section('Other', 'b')],
    ],
    [
      'one names a related list, and the other gives it columns',
      [{ relation: 'r', label: 'Mine' }],
      [{ relation: 'r' }],
      [{ columns: ['a'], relation: 'r' }],
      [{ relation: 'r', label: 'Mine', columns: ['a'] }],
    ],
  ])('keeps both when %s', (_, mine, before, theirs, both) => {
    expect(merge(mine, before, theirs)).toEqual(both);
  });

  test.each([
    ['both reorder a list', ['b', 'a', 'c'], ['a', 'b', 'c'], ['a', 'c', 'b']],
    ['both rename a section', [section('X', 'a')], [section('A', 'a')], [section('Y', 'a')]],
    ['one removes a section that the other changes', [], [section('A', 'a')], [section('A', 'a', 'b')]],
    [
      'each puts a field in another section',
      [section('A', 'x'), section('B')],
      [section('A'), section('B')],
      [section('A'), section('B', 'x')],
    ],
    [
      'both change a filter',
      [{ label: 'Q', filter_group: filter('or', 1, 2) }],
      [{ label: 'Q', filter_group: filter('and', 1, 2) }],
      [{ label: 'Q', filter_group: filter('and', 1, 2, 3) }],
    ],
  ])('asks when %s', (_, mine, before, theirs) => {
    expect(merge(mine, before, theirs)).toBe(CLASH);
  });

  test('a merged list has all that either added, and nothing that either removed', () => {
    const columns = fc.shuffledSubarray([...'abcde']);
    let merges = 0;
    fc.assert(
      fc.property(columns, columns, columns, (mine, before, theirs) => {
        const merged: any = merge(mine, before, theirs);
        if (merged === CLASH) return;
        merges++;
        const stays = (name) => (before.includes(name) ? mine.includes(name) && theirs.includes(name) : true);
        expect([...merged].sort()).toEqual([...new Set([...mine, ...theirs])].filter(stays).sort());
      }),
      { seed: 17, numRuns: 500 },
    );
    expect(merges).toBeGreaterThan(250);
  });
});
