import type { Permission, Right } from '../../../src/ui-contract';
import type { Resources } from '../api/queries';
import type { Resource } from '../api/types';

export const ANY = '*';

export const RIGHTS: readonly (readonly [Right, string])[] = Object.entries({
  read: 'Read',
  create: 'Create',
  update: 'Update',
  delete: 'Delete',
  export: 'Export',
  import: 'Import',
  reveal: 'Reveal',
} satisfies Record<Right, string>) as [Right, string][];

export const MANAGED: ReadonlyMap<NonNullable<Permission['manage']>[number], string> = new Map([
  ['layouts', 'Layouts'],
  ['segments', 'Segments, but not live ones'],
  ['actions', 'Actions that do only what staff could do by hand'],
] as const);

export type Permissions = ReadonlyMap<string, Permission>;

/** One line of the editor: a resource, or `*`. */
export interface Entry {
  readonly name: string;
  readonly label: string;
  /** The resources that it decides. None if its resource has gone. */
  readonly covers: readonly Resource[];
  /** What applies, whether it is the entry's own or comes from a parent table or `*`. */
  readonly permission: Permission;
  readonly own: boolean;
  /** The parent table whose entry it follows, unless it has its own. */
  readonly parent?: Resource;
}

const NOTHING: Permission = { can: [] };

/** Backroom's own tables have to be named. */
export const followsAny = (name: string): boolean => name !== ANY && !name.startsWith('backroom.');

/** Another entry as it applies to one resource. An entry of its own may only name what that resource has. */
function inherited(any: Permission, { fields, relations, actions: offered }: Resource): Permission {
  const among = (things: readonly { name: string }[], names?: readonly string[]): string[] | undefined =>
    names?.filter((name) => name === ANY || things.some((thing) => thing.name === name));
  return {
    ...any,
    hidden: among([...fields, ...relations], any.hidden),
    masked: among(fields, any.masked),
    locked: among([...fields.filter(({ kind }) => kind === 'column'), ...relations], any.locked),
    actions: among(offered, any.actions),
    approve: among(offered, any.approve),
  };
}

export function entriesOf(permissions: Permissions, resources: Resources): Entry[] {
  const any = permissions.get(ANY);
  const entry = (name: string, label: string, covers: readonly Resource[], otherwise = NOTHING): Entry => ({
    name,
    label,
    covers,
    permission: permissions.get(name) ?? otherwise,
    own: permissions.has(name),
  });
  const all = [...resources.values()];
  const parentOf = ({ parents }: Resource): Resource | undefined =>
    parents
      .flatMap((name) => resources.get(name) ?? [])
      .map((parent) => (permissions.has(parent.name) ? parent : parentOf(parent)))
      .find(Boolean);
  const entryOf = (one: Resource): Entry => {
    const parent = parentOf(one);
    const followed = parent ? permissions.get(parent.name) : followsAny(one.name) ? any : undefined;
    return { ...entry(one.name, one.label, [one], followed && inherited(followed, one)), parent };
  };
  return [
    entry(
      ANY,
      'Default',
      all.filter((one) => followsAny(one.name) && !permissions.has(one.name) && !parentOf(one)),
    ),
    ...all.map(entryOf),
    ...[...permissions.keys()]
      .filter((name) => name !== ANY && !resources.has(name))
      .map((name) => entry(name, name, [])),
  ];
}

/** The built-in role's `*` reaches Backroom's own tables too, but gives no right that a resource does not offer. */
export function withEverything(entry: Entry, permissions: Permissions): Entry {
  const all = permissions.get(ANY) ?? entry.permission;
  const can = entry.name === ANY ? all.can : (entry.covers[0]?.can ?? []);
  return { ...entry, own: true, permission: { ...all, can, manage: [...MANAGED.keys()] } };
}

/** The list with or without a name. An empty one is left out of the role. */
export function toggled<Name extends string>(
  names: readonly Name[] | undefined,
  name: Name,
  on: boolean,
): Name[] | undefined {
  const next = [...(names ?? []).filter((other) => other !== name), ...(on ? [name] : [])];
  return next.length > 0 ? next : undefined;
}

/** Every right needs `read`, so it comes with any other, and takes them all with it. */
export function withRight(permission: Permission, right: Right, on: boolean): Permission {
  if (right === 'read' && !on)
    return { ...permission, can: [], actions: undefined, approve: undefined, manage: undefined };
  const can = RIGHTS.map(([name]) => name).filter((name) =>
    name === right ? on : name === 'read' || permission.can.includes(name),
  );
  return { ...permission, can };
}

/** What a scope may name. Under `*` it has to fit every resource that is covered. */
export function scopeSubject({ covers: [first, ...others] }: Entry): Resource | undefined {
  const shared = <Thing extends { name: string }>(of: (resource: Resource) => Thing[]): Thing[] =>
    (first ? of(first) : []).filter(({ name }) =>
      others.every((other) => of(other).some((thing) => thing.name === name)),
    );
  return first && { ...first, fields: shared(({ fields }) => fields), relations: shared(({ relations }) => relations) };
}
