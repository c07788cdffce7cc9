import { appearanceOf, canonicalText, exactText } from '../../../src/ui-contract';

/** A value, and the words that it is shown as. */
export type Reading = readonly [value: unknown, words: string];

/** Gives a test for the readings whose words would pass for those of another value among `all`. */
export function lookalikesAmong(all: readonly Reading[]): (reading: Reading) => boolean {
  const meanings = new Map<string, Set<string>>();
  for (const [value, words] of all) {
    const appearance = appearanceOf(words);
    meanings.set(appearance, (meanings.get(appearance) ?? new Set<string>()).add(canonicalText(value)));
  }
  return ([, words]) => (meanings.get(appearanceOf(words))?.size ?? 0) > 1;
}

/** The words of each side. Where two sides differ and would read the same, their exact values follow. */
export function toldApart<Side extends string>(sides: Readonly<Record<Side, Reading>>): Record<Side, string> {
  const isAlike = lookalikesAmong(Object.values(sides));
  const worded = Object.entries<Reading>(sides).map(([side, reading]) => {
    const [value, words] = reading;
    return [side, isAlike(reading) ? `${words} (exactly: ${exactText(value)})` : words];
  });
  return Object.fromEntries(worded) as Record<Side, string>;
}
