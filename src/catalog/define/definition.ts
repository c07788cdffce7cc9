import type { EntitySchema } from 'typeorm';
import type { ParameterRule } from '../../query/flat-parameters.js';
import type { Format } from '../../query/formats.js';
import type { FieldType } from '../../query/operators.js';
import type { Store } from '../custom-store.js';
import type { Dependency, Freshness, KeysFunction } from '../model.js';
import type { MirrorOptions, OpenSearchStore } from '../opensearch-options.js';
import type { RuleInput } from './query-object.js';
import type { FilterOf, PathOf, SortOf } from './typed-filter.js';

type OneOrMany<T> = T | readonly T[];

export type EntityOf<E> = (abstract new (...args: never[]) => E) | EntitySchema<E>;

export interface FieldDefinition {
  readonly label?: string;
  /** Reads the column as this type, by a cast. */
  readonly type?: Exclude<FieldType, 'enum' | 'array'>;
  /** How people see and type it. By default, this is guessed. With `false`, it is shown as stored. */
  readonly format?: Format | false;
  /** Whether it is left out for everyone. By default, introspected columns named like a password or a token are. */
  readonly secret?: boolean;
  /** Secrets inside its JSON, such as `auth.token` or `['cards', '*', 'cvv']`. They are left out for everyone. */
  readonly secretPaths?: readonly (string | readonly string[])[];
}

export interface RelationDefinition {
  readonly label?: string;
  readonly kind: 'one' | 'many';
  /** The related resource or its table. */
  readonly target: string;
  /** Our column → the target's or, with `through`, the join table's. */
  readonly on: Readonly<Record<string, string>>;
  /** A join table, with its column → the target's. */
  readonly through?: { readonly table: string; readonly on: Readonly<Record<string, string>> };
  /** Gives the target a relation of this name that leads back. */
  readonly inverse?: string;
}

/** A pair of columns that refers to a record of one of several resources. */
export interface PolymorphicDefinition {
  /** The column that says which. */
  readonly type: string;
  /** The column that holds its key. */
  readonly id: string;
  /** Each value of `type` → a resource or its table. */
  readonly targets: Readonly<Record<string, string>>;
  /** The name of each target's relation that leads back. By default, this table's name. */
  readonly inverse?: string;
}

export interface ComputedDefinition {
  readonly label?: string;
  readonly type: Exclude<FieldType, 'enum' | 'array'>;
  /** Gives the SQL expression, for the row that `alias` names. */
  readonly sql: (alias: string) => string;
  readonly dependsOn?: readonly Dependency[];
}

export type VirtualDefinition<E = unknown, Own extends string = never> = { readonly label?: string } & (
  { readonly choices: Readonly<Record<string, RuleInput<E, Own>>> } | { readonly when: RuleInput<E, Own> }
);

export type SegmentDefinition<E = unknown, Own extends string = never> = {
  readonly name: string;
  readonly label?: string;
  readonly sort?: OneOrMany<SortOf<E, Own>>;
  readonly timeZone?: string;
  /** `scheduled` by default. */
  readonly freshness?: Freshness;
  readonly everySeconds?: number;
  /** The only roles that may open it. By default, every role that may read what its rule reads. */
  readonly sharedWith?: readonly string[];
} & (
  | { readonly filter: RuleInput<E, Own>; readonly keys?: undefined }
  | { readonly keys: KeysFunction; readonly filter?: undefined }
);

/** What is left out is guessed. */
export interface PresentationDefinition<E = unknown, Own extends string = never> {
  /** The default columns of a list. */
  readonly columns?: readonly PathOf<E, Own>[];
  /** The to-many relations that come first on a record's page. */
  readonly related?: readonly PathOf<E, Own>[];
  /** Its heading in the menu. */
  readonly group?: string;
  readonly inMenu?: boolean;
}

/** The options that refer to properties: those of the entity `E`, and the names in `Own`. */
export interface ResourceSettings<E = unknown, Own extends string = never> {
  /** By default, the table's name. */
  readonly name?: string;
  readonly label?: string;
  readonly key?: readonly PathOf<E>[];
  readonly labelField?: PathOf<E, Own>;
  readonly presentation?: PresentationDefinition<E, Own>;
  readonly defaultSort?: OneOrMany<SortOf<E, Own>>;
  readonly searchable?: readonly PathOf<E, Own>[];
  /** Rows outside it do not exist for anyone. */
  readonly scope?: RuleInput<E, Own>;
  readonly polymorphic?: Readonly<Record<string, PolymorphicDefinition>>;
  /** A time or a boolean column. Rows that have it set do not exist, and a deletion sets it. */
  readonly softDelete?: string;
  /** The columns that are set to the present time when a record is created, and whenever it is written. */
  readonly timestamps?: { readonly created?: string; readonly updated?: string };
  /** A column that goes up by one with every change, so that the application's save from a stale copy fails. */
  readonly lockVersion?: string;
  readonly fields?: { readonly [Name in Extract<PathOf<E>, string>]?: FieldDefinition };
  readonly parameters?: Readonly<Record<string, OneOrMany<ParameterRule<FilterOf<E, Own>>>>>;
  readonly segments?: readonly SegmentDefinition<E, Own>[];
  /** Keeps a copy in a search cluster, which then finds the rows for every list that it can answer. */
  readonly mirror?: MirrorOptions<PathOf<E, Own>>;
}

type OwnNames<V extends string, C extends string, R extends string> = NoInfer<
  V | C | `${C}.${string}` | R | `${R}.${string}`
>;

/** `V`, `C` and `R` are the names of the virtual properties, computed fields and relations that it declares. */
export interface ResourceOptions<
  E = unknown,
  V extends string = string,
  C extends string = string,
  R extends string = string,
> extends ResourceSettings<E, OwnNames<V, C, R>> {
  readonly virtual?: Readonly<Record<V, VirtualDefinition<E, OwnNames<V, C, R>>>>;
  readonly computed?: Readonly<Record<C, ComputedDefinition>>;
  readonly relations?: Readonly<Record<R, RelationDefinition>>;
}

/** Plain data, so that a configuration file can hold one. It has one of `entity`, `table` and `store`. */
export interface ResourceDefinition extends ResourceOptions {
  readonly entity?: EntityOf<unknown>;
  /** `table` or `schema.table`. */
  readonly table?: string;
  /** It needs a `name`. */
  readonly store?: Store | OpenSearchStore;
}
