import fc from 'fast-check';
import { recordLog } from '../nest/recorded-log.js';
import { anyQuestion, ask, EVERY_QUESTION } from './questions.js';
import { seenPart, startWorld, unseenPart } from './two-worlds.js';

export const SEED = 4021;
export const scenario = fc.tuple(
  seenPart,
  unseenPart,
  unseenPart,
  fc.array(anyQuestion, { minLength: 80, maxLength: 80 }),
);

/** Declares the tests that two worlds look the same to the clerk, and gives the means to write more. */
export function compareWorlds({ apart, numRuns }) {
  let worlds;

  beforeAll(async () => {
    recordLog();
    worlds = [await startWorld(apart), await startWorld(apart)];
  }, 120_000);
  afterAll(() => Promise.all(worlds.map((world) => world.stop())));

  const fill = (seen, ...unseen) => Promise.all(worlds.map((world, index) => world.fill(seen, unseen[index])));
  const grant = (permissions) => Promise.all(worlds.map((world) => world.grant(permissions)));

  async function firstDifference(questions) {
    for (const question of questions) {
      const [one, other] = await Promise.all(worlds.map(({ clerk }) => ask(clerk, question)));
      if (one !== other) return { question, one, other };
    }
    return undefined;
  }

  test('two databases that differ only in what a role may not see give it the same answers', async () => {
    const property = fc.asyncProperty(scenario, async ([seen, one, other, questions]) => {
      await fill(seen, one, other);
      expect(await firstDifference([...EVERY_QUESTION, ...questions])).toBeUndefined();
    });
    await fc.assert(property, { seed: SEED, numRuns, endOnFailure: true });
  }, 420_000);

  test('the answers that are compared hold rows, counts and history', async () => {
    const { clerk } = worlds[0];
    expect((await clerk.get('/api/resources/customers')).body.data).toHaveLength(6);
    expect((await clerk.post('/api/resources/orders/count', { segment: 'sorted' })).body.count).toBe(6);
    expect((await clerk.get('/api/resources/old_cards')).body.data).toHaveLength(4);
    expect((await clerk.get('/api/resources/cards/records/2/deletion')).body.effects).toHaveLength(1);
    expect((await clerk.delete('/api/resources/cards/records/1')).body.code).toBe('cascade_forbidden');
    expect((await clerk.get('/api/resources/customers/records/1/history')).body.data).not.toEqual([]);
  });

  return { fill, grant, firstDifference };
}
