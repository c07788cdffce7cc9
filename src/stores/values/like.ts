import type { TextMatch } from '../../catalog/resolve/predicate.js';

/** The runs between a pattern's `%`s. Each is made of characters, and of `null` for any one character. */
export type Runs = readonly (readonly (string | null)[])[];

export function parseLike(pattern: string): Runs {
  const runs: (string | null)[][] = [[]];
  for (const [token, escaped] of pattern.matchAll(/\\(.)|./gsu)) {
    if (token === '%') runs.push([]);
    else runs.at(-1)?.push(escaped ?? (token === '_' ? null : token));
  }
  return runs;
}

export function literalRuns(match: TextMatch, text: string): Runs {
  return [...(match === 'starts_with' ? [] : [[]]), Array.from(text), ...(match === 'ends_with' ? [] : [[]])];
}

/** Each run takes the first place that it fits, so no pattern can make it backtrack. */
export function fitsRuns(runs: Runs, text: string): boolean {
  const characters = Array.from(text);
  let from = 0;
  return runs.every((run, index) => {
    const latest = characters.length - run.length;
    for (
      let at = index === runs.length - 1 ? Math.max(from, latest) : from;
      at <= (index === 0 ? Math.min(0, latest) : latest);
      at++
    ) {
      if (!run.every((character, offset) => character === null || character === characters[at + offset])) continue;
      from = at + run.length;
      return true;
    }
    return false;
  });
}
