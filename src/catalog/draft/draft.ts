import type { EntityMetadata } from 'typeorm';
import type { ResourceOptions } from '../define/definition.js';
import type { RuleInput } from '../define/query-object.js';
import type { StoredSetting } from '../define/stored-setting.js';
import type { External } from '../external.js';
import type { TableSchema } from '../introspect/schema.js';
import type { Field, Resource } from '../model.js';

/** All the definitions of one resource, as one. */
export type MergedDefinition = Omit<ResourceOptions, 'scope'> & {
  readonly scopes: readonly RuleInput[];
};

/** What a resource is made from. */
export interface Origin {
  readonly name: string;
  readonly schema: TableSchema;
  readonly entity?: EntityMetadata;
  readonly external?: External;
  /** False for a further entity on a table that already has one, such as a child in single-table inheritance. */
  readonly primary: boolean;
  readonly definition: MergedDefinition;
  /** What is stored about it. `definition` has all of that but the relations. */
  readonly settings?: readonly StoredSetting[];
  /** Columns that are hidden because each may be a secret under a new name. */
  readonly withheld?: readonly string[];
}

/** A resource whose fields are known, but not yet its relations. */
export interface Draft extends Origin {
  readonly fields: ReadonlyMap<string, Field>;
  readonly secrets?: readonly string[];
  readonly key: readonly Field[];
}

/** The part of a resource that says which of its table's rows are records. */
export function rowsOf({
  schema,
  key,
}: Draft): Pick<Resource, 'table' | 'key' | 'hasChildren' | 'ownRowsOnly' | 'byColumn'> {
  const { table, hasChildren, byColumn } = schema;
  return { table, key, hasChildren, byColumn, ownRowsOnly: hasChildren && key.length > 0 ? byColumn : undefined };
}
