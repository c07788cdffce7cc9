import { createHash } from 'node:crypto';

const SEED = process.env.MALFORMED_SEED ?? '1';
export const ROUNDS = Number(process.env.MALFORMED_ROUNDS ?? 4);

/** Choices that depend on the seed and the subject alone, so that a new route does not change what the others get. */
export function diceFor(subject) {
  let throws = 0;
  const below = (limit) =>
    createHash('sha256').update(`${SEED} ${subject} ${throws++}`).digest().readUInt32BE() % limit;
  return { below, pick: (choices) => choices[below(choices.length)] };
}
