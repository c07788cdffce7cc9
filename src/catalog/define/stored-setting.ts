import type { ResourceDefinition } from './definition.js';

/** The part of a definition that can be stored. It names its table, so it is a definition by itself. */
export type Fragment = { readonly table: string } & Pick<
  ResourceDefinition,
  'relations' | 'polymorphic' | 'fields' | 'softDelete' | 'timestamps' | 'lockVersion'
>;

/** A fragment that is kept at home. It adds to a resource that exists, and gives way to the code. */
export interface StoredSetting {
  readonly name: string;
  readonly definition: Fragment;
  /** The table's columns when it was stored. If a secret's column goes, any other may be that one under a new name. */
  readonly columns: readonly string[];
  /** The table's OID at that time. A rename keeps it, and a restore from a dump does not. */
  readonly oid?: number | null;
}
