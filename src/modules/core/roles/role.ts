import type { FilterGroup } from '../../../query/ast.js';

export const ADMIN_ROLE = 'admin';
/** Stands for every resource that a role does not name, or for every action. */
export const ANY = '*';
export const RIGHTS = ['read', 'create', 'update', 'delete', 'export', 'import', 'reveal'] as const;

/** The keys of a permission that list a resource's properties. */
export const PROPERTY_LISTS = ['hidden', 'masked', 'locked'] as const;

/** The parts of the configuration that can be delegated. */
export const MANAGEABLE = ['layouts', 'segments', 'actions'] as const;

export type Manageable = (typeof MANAGEABLE)[number];
export type Right = (typeof RIGHTS)[number];

/** What a role may do with one resource. */
export interface Permission {
  readonly can: readonly Right[];
  /** The actions that it may run. */
  readonly actions?: readonly string[];
  /** The actions whose requests it may approve. */
  readonly approve?: readonly string[];
  /** The role sees only the rows that match this filter. */
  readonly scope?: FilterGroup;
  readonly hidden?: readonly string[];
  readonly masked?: readonly string[];
  /** Fields and relations that the role reads, but changes only by running an action. */
  readonly locked?: readonly string[];
  /** What the role may make and change for this resource, without being `admin`. */
  readonly manage?: readonly Manageable[];
}

export interface Role {
  readonly name: string;
  /** By the resource's name, or `*`. */
  readonly permissions: Readonly<Record<string, Permission>>;
}

/**
 * Which key of `permissions` applies to a resource. Its own entry replaces `*` entirely. `*` does not cover Backroom's
 * own tables, such as the audit log, which have to be named.
 */
export function entryFor({ permissions }: Role, resource: string): string | undefined {
  if (Object.hasOwn(permissions, resource)) return resource;
  return Object.hasOwn(permissions, ANY) && !resource.startsWith('backroom.') ? ANY : undefined;
}

export const EVERYTHING: Permission = { can: RIGHTS, actions: [ANY], approve: [ANY] };
