import type { Field } from './model.js';

/** The fields that Backroom keeps up on every write, as the application would. */
export interface KeptFields {
  readonly created?: Field;
  readonly updated?: Field;
  readonly lockVersion?: Field;
  /** A time or a boolean, which a deletion sets in place of removing the row. */
  readonly deleted?: Field;
  /** Set when the column of a soft deletion is gone, so that there is no telling which rows are deleted. */
  readonly isDeletedLost?: boolean;
}

/** Makes a relation one of those that share a `*_type` and `*_id` pair. Both directions have it. */
export interface Polymorphism {
  /** The pair's name, such as `commentable`. */
  readonly name: string;
  /** What one record of this relation's parent is called. */
  readonly noun: string;
  /** The field that says which table the id is in. It belongs to the resource that holds the reference. */
  readonly field: Field;
  /** Its values for this relation's parent. The first is the one that is written. */
  readonly types: readonly string[];
}

/** The keys that lead to a secret inside JSON. */
export type SecretPath = readonly string[];

/** In a `SecretPath`, any element of a list or any key of an object. */
export const ANY_KEY = '*';

/** The most keys in a `SecretPath`. */
export const MOST_KEYS = 8;

/** What is left of the paths one level down, under `key`. An empty one means that the value there is a secret. */
export function pathsUnder(paths: readonly SecretPath[], key: string): SecretPath[] {
  return paths.flatMap(([first, ...rest]) => (first === key || first === ANY_KEY ? [rest] : []));
}

export function secretPathsOf({ source }: Field): readonly SecretPath[] | undefined {
  return source.kind === 'column' ? source.secretPaths : undefined;
}
