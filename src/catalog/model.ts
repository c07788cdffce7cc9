import type { DataSource, EntityMetadata } from 'typeorm';
import type { FilterGroup, Property, Scalar, Sort } from '../query/ast.js';
import type { Value } from '../query/exact-json.js';
import type { ParameterRule } from '../query/flat-parameters.js';
import type { FieldType, Operator } from '../query/operators.js';
import type { Awaited } from './awaited.js';
import type { KeptFields, Polymorphism, SecretPath } from './conventions.js';
import type { External } from './external.js';
import type { Folding } from './folding.js';
import type { MirrorOptions } from './opensearch-options.js';
import type { Presentation } from './presentation.js';
import type { TypedLink, TypeOperators } from './type-operators.js';

export interface TableName {
  readonly schema: string;
  readonly name: string;
  /** Set for a table in one of the option `sources`. See `sourceOf` for the others. */
  readonly source?: SourceName;
}

export interface Table extends TableName {
  readonly kind: 'table' | 'partitioned' | 'view' | 'materialized_view' | 'foreign' | 'external';
}

/** Another table that hand-written SQL reads, declared so that a live segment can follow its changes. */
export interface Dependency {
  /** `table` or `schema.table`. */
  readonly table: string;
  /** How it is joined: its column → the column of the parent table. */
  readonly on: Readonly<Record<string, string>>;
  /** The columns read. By default, all. */
  readonly columns?: readonly string[];
  /** Tables reached from this one. */
  readonly dependsOn?: readonly Dependency[];
}

/** What a type's modifier allows. For an array, it applies to each element. */
export interface Size {
  /** Characters. */
  readonly length?: number;
  /** Digits in all. */
  readonly precision?: number;
  /** Digits after the point, in a number or in a time's seconds. */
  readonly scale?: number;
}

export interface ColumnSource {
  readonly kind: 'column';
  readonly column: string;
  /**
   * The column's base type, without modifiers and looking through domains, quoted and qualified so that it can follow
   * `::`. For example `integer`, `bpchar`, `timestamp with time zone`, `public."Status"[]`.
   */
  readonly sqlType: string;
  /**
   * The type that the column is cast to before it is shown: `text` for a type we do not know (`text[]` for
   * an array of one), `numeric` for `money`, the enum for a domain over one.
   */
  readonly cast?: string;
  /** Whether a plain B-tree index starts with this column. */
  readonly indexed: boolean;
  /** Whether the database fills it in when an insert leaves it out. */
  readonly hasDefault: boolean;
  /** Whether the database refuses values for it: a generated column, or an identity that is `ALWAYS`. */
  readonly generated: boolean;
  /** For a generated column, stored or virtual, the columns that its expression reads. They need not be fields. */
  readonly generatedFrom?: readonly string[];
  /** Whether the database lets our role give it a value in an INSERT. */
  readonly mayInsert: boolean;
  /** Whether the database lets our role UPDATE it. */
  readonly mayUpdate: boolean;
  /** Whether its collation is one that `LIKE` refuses before PostgreSQL 18. */
  readonly nondeterministic?: true;
  /** Its collation, quoted and qualified, unless that is one of PostgreSQL's own. */
  readonly customCollation?: string;
  /** Set for `citext`, and for a type we do not know if it can be compared. Other types take the usual operators. */
  readonly typeOperators?: TypeOperators;
  /** The schema of `intarray`, if one of its indexes is on the column. Such an index serves only its own operators. */
  readonly arraySchema?: string;
  /** Set when its only search index is on `backroom.fold_v1`, the folding of release 0.1.0. */
  readonly foldV1?: true;
  /** For a `timestamp` with no zone, or an array of them: the zone whose clock it holds, unless that is UTC. */
  readonly zone?: string;
  readonly size?: Size;
  /** What is left out of its JSON wherever it is read. */
  readonly secretPaths?: readonly SecretPath[];
  /** For the values in an audit event: what is left out of them, by the name in the event's `resource`. */
  readonly loggedSecrets?: readonly (readonly [resource: string, paths: readonly SecretPath[]])[];
}

export interface ComputedSource {
  readonly kind: 'computed';
  /** Gives the SQL expression, for the row that `alias` names. */
  readonly sql: (alias: string) => string;
  /** The type that the expression is cast to. */
  readonly sqlType: string;
  readonly dependsOn?: readonly Dependency[];
}

/** A TypeORM transformer, as conversions between stored values and the values that the API shows. */
export interface Transform {
  readonly fromStored: (stored: Value) => Value;
  readonly toStored: (shown: Scalar) => Scalar;
  /** What the entity holds, if that is a `number` that has every digit of the value shown. */
  readonly numberOf: (stored: Value) => number | undefined;
}

export interface Field {
  readonly name: string;
  readonly label: string;
  readonly type: FieldType;
  /** The type of an array's elements. */
  readonly element?: FieldType;
  /** The values of an enum, or of an array of one, in their order. */
  readonly choices?: readonly string[];
  /** What people call its values, where those are numbers that stand for something. */
  readonly names?: Readonly<Record<string, string>>;
  readonly nullable: boolean;
  readonly sortable: boolean;
  /**
   * Set when the field's store supports only some of its type's operators. Paths into its JSON are then not allowed.
   */
  readonly operators?: readonly Operator[];
  readonly source: ColumnSource | ComputedSource;
  readonly transform?: Transform;
  /** Set when a definition says that it is not a secret, whatever it looks like. */
  readonly notSecret?: true;
}

/** A pair of columns that are equal across a join. */
export interface Link {
  readonly from: string;
  readonly to: string;
}

export type ReferentialAction = 'no_action' | 'restrict' | 'cascade' | 'set_null' | 'set_default';

/** A foreign key, seen from the table that it points at. Neither of its tables need be a resource. */
export interface IncomingKey {
  /** The constraint's name. */
  readonly name: string;
  /** The table that holds the key. The key covers its partitions, but not its inheritance children. */
  readonly table: TableName;
  /** The ancestors of `table`, nearest first. */
  readonly ancestors: readonly TableName[];
  /** The table that the constraint names. */
  readonly target: TableName;
  /** From the columns of `table` to those of `target`. */
  readonly links: readonly Link[];
  readonly onDelete: ReferentialAction;
  readonly onUpdate: ReferentialAction;
  /** The columns that `set_null` or `set_default` changes on a delete. */
  readonly setOnDelete: readonly string[];
  /** Whether the last link is a `PERIOD`, which matches by overlap. */
  readonly period: boolean;
  /** Whether our role may read the key's columns in `table`. */
  readonly readable: boolean;
}

export interface Relation {
  readonly name: string;
  readonly label: string;
  readonly kind: 'one' | 'many';
  /** The name of the related resource. */
  readonly target: string;
  /** From our columns to the target's or, with `through`, to the join table's. */
  readonly links: readonly TypedLink[];
  /** Whether our columns hold the reference, rather than the target's or a join table's. */
  readonly owning?: boolean;
  /** Set when only some of the target's rows count: those of one child in single-table inheritance, or of one type. */
  readonly only?: Rule;
  readonly polymorphic?: Polymorphism;
  /** Set when it comes from a definition, so that there may be no constraint behind it. */
  readonly declared?: true;
  /** A join table, and the links from its columns to the target's. */
  readonly through?: { readonly table: TableName; readonly links: readonly TypedLink[] };
}

/** SQL text with its bound values in place. */
export type SqlParts = readonly (string | { readonly value: unknown })[];

export type RuleStep =
  | { readonly kind: 'filter'; readonly filter: FilterGroup }
  | {
      readonly kind: 'subquery';
      /** The query objects that it was made from, for messages. */
      readonly name: string;
      /** Gives a SELECT of the matching rows' key columns, named `k0`, `k1` and so on. */
      readonly select: () => SqlParts;
      /** Absent unless every query object in it declares what it reads. */
      readonly dependsOn?: readonly Dependency[];
    };

/** What a filter or a chain of query objects comes to. A row must pass every step. */
export type Rule = readonly RuleStep[];

export type VirtualProperty = { readonly name: string; readonly label: string } & (
  | { readonly type: 'enum'; readonly choices: readonly { readonly value: string; readonly rule: Rule }[] }
  | { readonly type: 'boolean'; readonly rule: Rule }
);

/**
 * `main` is the application's database. `home` is Backroom's own, some of whose tables are shown as resources. Any other
 * name is a key of the option `sources`.
 */
export type SourceName = string;

export interface Resource {
  readonly name: string;
  readonly label: string;
  readonly table: Table;
  /** The tables that `table` inherits from or is a partition of, nearest first. They need not be resources. */
  readonly ancestors: readonly TableName[];
  /** Whether other tables inherit from `table`. Partitions do not count. See `recordTest` for the keys that they repeat. */
  readonly hasChildren: boolean;
  /** Set when the children's rows are left out, because our role may not read what tells them from the table's own. */
  readonly ownRowsOnly?: true;
  /** Set when our role may read only some columns, and so not the system columns. */
  readonly byColumn?: true;
  /** The columns of each unique index of `table`, the primary key included. */
  readonly uniques: readonly (readonly string[])[];
  /** The database that holds `table`. Absent when the rows are in another store. */
  readonly source: SourceName | undefined;
  /** Whether that database is not the home, so that a statement on it can use none of Backroom's tables or functions. */
  readonly apart: boolean;
  /** Set for a source apart, which has no `backroom.fold`. */
  readonly folding?: Folding;
  /** Set when its rows are in another store. Its `table` then only stands in for one. */
  readonly external?: External;
  /** Set when a search index is kept beside its table. */
  readonly mirror?: MirrorOptions<Property>;
  /** The application's TypeORM data source for its database, if there is one. */
  readonly dataSource?: DataSource;
  /** The TypeORM entity that it was made from, if any. */
  readonly entity?: EntityMetadata;
  /** Column fields. Empty when the resource has no key: it can then be listed, and nothing more. */
  readonly key: readonly Field[];
  readonly fields: ReadonlyMap<string, Field>;
  /** Columns that were left out of `fields` because they look like secrets. */
  readonly secrets?: readonly string[];
  readonly kept?: KeptFields;
  readonly relations: ReadonlyMap<string, Relation>;
  /** Declared relations that are missing because their source is awaited, each with our columns that it links. */
  readonly awaitedRelations?: ReadonlyMap<string, readonly string[]>;
  /** Declared relations that are missing because they do not fit the schema, each with what is wrong. */
  readonly brokenRelations?: ReadonlyMap<string, string>;
  readonly virtuals: ReadonlyMap<string, VirtualProperty>;
  /** The field that names a record for people. */
  readonly labelField: string | undefined;
  readonly presentation: Presentation;
  readonly defaultSort: readonly Sort[];
  /**
   * Indexed array fields in which any one element is rare, which PostgreSQL's planner cannot know.
   * See `withoutIndexOrder`.
   */
  readonly lookupArrays: readonly string[];
  /** Field names, or paths through to-one relations. */
  readonly searchable: readonly string[];
  /** The base scope, soft delete included. Rows outside it do not exist, in lists or through relations. */
  readonly scope: Rule;
  /** Old parameter names. The first rule that applies is used. */
  readonly parameters: ReadonlyMap<string, readonly ParameterRule[]>;
  /** Views, tables with no key, and what is in another store. */
  readonly readOnly: boolean;
}

export type Freshness = 'live' | 'scheduled' | 'per_request';

/** Who is asking, as far as filters and segments can tell. */
export interface Caller {
  readonly id: string;
  readonly email: string;
  readonly role: string;
  readonly attributes: Readonly<Record<string, Scalar | readonly Scalar[]>>;
}

/** A key's value or, for a composite key, its values in the key's order. */
export type KeyInput = string | number | bigint | readonly (string | number | bigint)[];

export interface KeysContext {
  /** Set for a `per_request` segment only. */
  readonly caller?: Caller;
  readonly signal: AbortSignal;
}

export type KeysFunction = (context: KeysContext) => Promise<Iterable<KeyInput>> | AsyncIterable<KeyInput>;

export type SegmentSource =
  { readonly kind: 'rule'; readonly rule: Rule } | { readonly kind: 'keys'; readonly keys: KeysFunction };

/** A segment declared in code. */
export interface DeclaredSegment {
  readonly name: string;
  readonly label?: string;
  readonly resource: string;
  readonly source: SegmentSource;
  readonly sort: readonly Sort[];
  readonly timeZone?: string;
  readonly freshness: Freshness;
  readonly everySeconds?: number;
  readonly sharedWith?: readonly string[];
}

export interface Catalog {
  readonly resources: ReadonlyMap<string, Resource>;
  readonly segments: ReadonlyMap<string, DeclaredSegment>;
  /**
   * By `tableId`, for every table of the database, the foreign keys that may point at one of its rows. That includes
   * the keys that name one of its descendants, or a table that it is a partition of.
   */
  readonly incomingKeys: ReadonlyMap<string, readonly IncomingKey[]>;
  readonly awaited?: Awaited;
  /** The catalog as the schemas and the code alone make it. Absent if nothing stored has been added. */
  readonly withoutSettings?: () => Catalog;
}
