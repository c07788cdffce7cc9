import type { StoreField } from './custom-store.js';

export interface ClusterOptions {
  /** It may hold a user and a password. */
  readonly url: string;
  /** Further options for the official client, such as `ssl`. */
  readonly client?: object;
}

export interface IndexOptions extends ClusterOptions {
  /** An index, an alias or a pattern. */
  readonly index: string;
  /** Sortable fields that tell any two documents apart. Default `['id']`. */
  readonly key?: readonly string[];
  /** What a mapping cannot say: that a field holds a list, or that a keyword is an enum or a UUID. */
  readonly fields?: Readonly<Record<string, Partial<StoreField>>>;
  /** The most documents that a chart reads, where the cluster's own sums would round. Default 100,000. */
  readonly rowLimit?: number;
}

export interface OpenSearchStore {
  readonly openSearch: IndexOptions;
}

/** An index that exists already, for `defineResource`. Its fields are read from its mapping. */
export function openSearchStore(options: IndexOptions): OpenSearchStore {
  return { openSearch: options };
}

export interface MirrorOptions<Property = string> extends ClusterOptions {
  /** The alias of the index. Default `backroom-` and the resource's name. */
  readonly index?: string;
  /** The resource's own fields and virtual properties to copy. By default, its columns. */
  readonly fields?: readonly Property[];
  /** What else to copy: paths through to-one relations, virtual properties, and whether a relation has any row. */
  readonly related?: readonly Property[];
  /** How long the index may go without catching up before PostgreSQL answers instead. Default 30. */
  readonly maxLagSeconds?: number;
  /** How often the index is loaded afresh, which repairs what got past the triggers. Default a day. */
  readonly reloadSeconds?: number;
  /** Settings for a new index, such as `number_of_shards`. */
  readonly settings?: Readonly<Record<string, unknown>>;
}
