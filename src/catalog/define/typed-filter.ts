import type { Direction, Filter, FilterValue, Scalar, ShownScale, SELF, UserAttribute } from '../../query/ast.js';
import type { Operator } from '../../query/operators.js';

type Atom = string | number | bigint | boolean | Date | Uint8Array;
type Held<T> = NonNullable<Awaited<T>>;
type PropertyOf<E> = { [K in keyof E & string]: Held<E[K]> extends CallableFunction ? never : K }[keyof E & string];

/** Whether a type says nothing of its keys, as is usual for a JSON column. */
type IsOpen<T> = [keyof T] extends [never] ? true : string extends keyof T ? true : false;

/** Entities can refer to each other in cycles, so only this many parts of a path are type-checked. */
type Depth = [1, 1, 1];

type PathsInto<T, Left> = T extends Atom | readonly unknown[]
  ? never
  : IsOpen<T> extends true
    ? string
    : Left extends [1, ...infer Rest]
      ? { [K in PropertyOf<T>]: K | `${K}.${PathsInto<Held<T[K]>, Rest>}` }[PropertyOf<T>]
      : string;

/** A property of the entity `E`, a path from it, or one of the names in `Own`. An array is not checked. */
export type PathOf<E, Own extends string = never> = PathsInto<E, Depth> | Own | readonly string[];

interface RelationCondition<Path, Target> {
  readonly property: Path;
  readonly operator: 'some' | 'none';
  readonly values: readonly GroupOf<Target>[];
}

type RelationConditions<T, Path extends string, Left> = T extends Atom
  ? never
  : T extends readonly (infer Child)[]
    ? Child extends Atom
      ? never
      : RelationCondition<Path, Child>
    : RelationCondition<Path, T> | RelationConditionsBelow<T, `${Path}.`, Left>;

type RelationConditionsBelow<E, Prefix extends string, Left> =
  IsOpen<E> extends true
    ? never
    : Left extends [1, ...infer Rest]
      ? { [K in PropertyOf<E>]: RelationConditions<Held<E[K]>, `${Prefix}${K}`, Rest> }[PropertyOf<E>]
      : RelationCondition<`${Prefix}${string}`, unknown>;

interface ValueCondition<Path> {
  readonly property: Path;
  readonly operator: Exclude<Operator, 'some' | 'none'>;
  readonly values: readonly (Scalar | UserAttribute)[];
  readonly unit?: 'shown';
  readonly scale?: ShownScale;
}

interface UncheckedCondition<Path> {
  readonly property: Path;
  readonly operator: Operator;
  readonly values: readonly FilterValue[];
}

interface GroupOf<E, Own extends string = never> {
  readonly conditional: 'and' | 'or';
  readonly expressions: readonly FilterOf<E, Own>[];
}

/** A filter whose properties are those of the entity `E`, or among the names in `Own`. */
export type FilterOf<E, Own extends string = never> = unknown extends E
  ? Filter
  : | GroupOf<E, Own>
    | ValueCondition<PathsInto<E, Depth> | typeof SELF>
    | RelationConditionsBelow<E, '', Depth>
    | UncheckedCondition<Own | readonly string[]>;

export interface SortOf<E, Own extends string = never> {
  readonly property: PathOf<E, Own>;
  readonly direction?: Direction;
}
