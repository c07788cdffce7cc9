import { setImmediate as turn } from 'node:timers/promises';
import { SharedCheck } from '../../src/modules/core/catalog/shared-check.js';

test('a source that is late is waited for once, and again only after it has been prompt', async () => {
  const answers: (() => void)[] = [];
  const check = new SharedCheck(() => new Promise((resolve) => answers.push(resolve)), 0);
  const returnsAtOnce = (call) =>
    Promise.race([call.then(() => true), new Promise((resolve) => setTimeout(resolve, 100, false))]);
  const answer = () => (answers.shift()!(), turn());

  const first = check.runIfPrompt();
  expect(await returnsAtOnce(first)).toBe(false);
  await first;
  expect(await returnsAtOnce(Promise.all([check.runIfPrompt(), check.runIfPrompt()]))).toBe(true);
  expect(answers).toHaveLength(1);

  await new Promise((resolve) => setTimeout(resolve, 20));
  await answer();
  await answer();
  expect(answers).toEqual([]);
  const next = check.runIfPrompt();
  expect(await returnsAtOnce(next)).toBe(false);
  await answer();
  await next;
});
