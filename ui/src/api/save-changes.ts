import { stringifyExactJson } from '../../../src/ui-contract';
import { createStore } from '../browser/store';
import { ApiError } from './client';
import { type Reading, toldApart } from './lookalikes';

type Properties = Readonly<Record<string, unknown>>;

/** One property that both the user and someone else have changed, in words. */
export interface Clash {
  readonly name: string;
  readonly label: string;
  readonly before: string;
  readonly theirs: string;
  readonly mine: string;
}

interface Question {
  /** What is being saved, such as "view". */
  readonly noun: string;
  readonly clashes: readonly Clash[];
  /** Takes the names of the properties to leave as the other person set them, or nothing to give up. */
  readonly answer: (yielded?: readonly string[]) => void;
}

/** The conflict that waits for the user's choice. */
export const question = createStore<Question | undefined>(undefined);

export interface Merged<Value> {
  /** The user's value, with as much of the other person's change as it can take. */
  readonly value: Value;
  /** Whether that was all of it, so that there is nothing to ask. */
  readonly settled: boolean;
}

export interface Save<Values, Value = Values[keyof Values]> {
  readonly noun: string;
  /** As they were when the user began, not as they have been reloaded since. */
  readonly base: Values;
  readonly mine: Values;
  readonly send: (changes: Partial<Values>, previous: Partial<Values>) => Promise<unknown>;
  /** A label for each property, and its value there in words. */
  readonly describe: (values: Values) => Readonly<Record<keyof Values, readonly [label: string, words: string]>>;
  /** For properties that have parts, which two people can change without getting in each other's way. */
  readonly merge?: (mine: Value, before: Value, theirs: Value, name: string) => Merged<Value>;
}

const textOf = (value: unknown): string => stringifyExactJson(value ?? null);

function pick<Values>(values: Values, names: readonly string[]): Partial<Values> {
  return Object.fromEntries(names.map((name) => [name, (values as Properties)[name] ?? null])) as Partial<Values>;
}

/** What a refused save says of the properties that someone else has changed: their values now. */
export function changedMeanwhile(error: unknown): Properties {
  return ((error instanceof ApiError && error.problem.code === 'conflict' && error.problem.current) ||
    {}) as Properties;
}

/** Gives the names of the clashes to leave as the other person set them, or nothing if the user gives up. */
export function ask(noun: string, clashes: readonly Clash[]): Promise<readonly string[] | undefined> {
  return new Promise<readonly string[] | undefined>((answer) => question.set({ noun, clashes, answer })).finally(() =>
    question.set(undefined),
  );
}

/**
 * Saves only the properties that the user changed, each with the value that they saw. If someone else has changed one
 * too, the user chooses between the two. If they decline to, it fails, and so their form stays as it is.
 */
export async function saveChanges<Values extends object>(save: Save<Values>): Promise<undefined> {
  const { noun, base, mine, send, describe, merge } = save;
  const changed = Object.entries(mine).flatMap(([name, value]) =>
    value === undefined || textOf(value) === textOf((base as Properties)[name]) ? [] : name,
  );
  if (changed.length === 0) return;
  try {
    await send(pick(mine, changed), pick(base, changed));
  } catch (error) {
    const current = changedMeanwhile(error);
    const names = Object.keys(current);
    if (names.length === 0 || names.some((name) => !changed.includes(name))) throw error;
    const theirs = { ...base, ...current };
    const words = (values: Values, name: string): readonly [string, string] => describe(values)[name as keyof Values];
    const merges = (names as (keyof Values & string)[]).map((name) => ({
      name,
      ...(merge?.(mine[name], base[name], theirs[name], name) ?? { value: mine[name], settled: false }),
    }));
    const merged = { ...mine, ...Object.fromEntries(merges.map(({ name, value }) => [name, value])) };
    const clashes = merges
      .filter(({ settled }) => !settled)
      .map(({ name }) => {
        const side = (values: Values): Reading => [values[name] ?? null, words(values, name)[1]];
        const sides = toldApart({ before: side(base), theirs: side(theirs), mine: side(merged) });
        return { name, label: words(base, name)[0], ...sides };
      });
    const yielded = clashes.length > 0 ? await ask(noun, clashes) : [];
    if (!yielded) throw new Error(`Nothing was saved, since someone else changed this ${noun}.`, { cause: error });
    await saveChanges({ ...save, base: theirs, mine: { ...merged, ...pick(theirs, yielded) } });
  }
}
