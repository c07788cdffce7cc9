import { jest } from '@jest/globals';
import fc from 'fast-check';
import { RolePolicy } from '../../src/modules/core/access/role-policy.js';
import { compareWorlds, scenario, SEED } from './compare-worlds.js';
import { EVERY_QUESTION } from './questions.js';
import { PERMISSIONS } from './two-worlds.js';

const { fill, grant, firstDifference } = compareWorlds({ apart: false, numRuns: 3 });

describe('the comparison notices a leak', () => {
  const without = (resource, guard) => ({
    ...PERMISSIONS,
    [resource]: { ...PERMISSIONS[resource], [guard]: undefined },
  });

  beforeAll(() => {
    const [[seen, one, other]] = fc.sample(scenario, { seed: SEED, numRuns: 1 });
    return fill(seen, one, other);
  }, 60_000);
  afterEach(() => jest.restoreAllMocks());

  test.each([
    ['a scope', without('orders', 'scope')],
    ['a hidden field', without('customers', 'hidden')],
    ['a mask', without('customers', 'masked')],
    ['the denial of a resource', { ...PERMISSIONS, disputes: { can: ['read'] } }],
  ])('without %s', async (_, permissions) => {
    await grant(permissions);
    expect(await firstDifference(EVERY_QUESTION)).toBeDefined();
  });

  const about = (part) => EVERY_QUESTION.filter((question) => JSON.stringify(question).includes(part));

  test.each([
    ["a child's rights from its parent", 'old_cards', { old_cards: { can: ['read'] } }],
    [
      'the limits on a cascade',
      '/deletion',
      { charges: { can: ['read', 'delete'] }, alerts: { can: ['read', 'update'] } },
    ],
    ['hiding a large cell', 'scan', { cards: { ...PERMISSIONS.cards, hidden: ['holder'] } }],
    ["masking an extension's type", 'tags', without('cards', 'masked')],
  ])('without %s', async (_, part, changes) => {
    await grant({ ...PERMISSIONS, ...changes });
    expect(await firstDifference(about(part))).toBeDefined();
  });

  test('without the guard on generated columns', async () => {
    jest.spyOn(RolePolicy.prototype as any, 'originsOf').mockReturnValue([]);
    await grant({ ...PERMISSIONS, alerts: { can: [] } });
    expect(await firstDifference(about('tax_upper'))).toBeDefined();
  });

  test('without the guard on relations over hidden columns', async () => {
    jest.spyOn(RolePolicy.prototype as any, 'mayCross').mockReturnValue(true);
    await grant({ ...PERMISSIONS, disputes: { can: [] } });
    expect(await firstDifference(EVERY_QUESTION)).toBeDefined();
  });
});
