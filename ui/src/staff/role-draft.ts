import { type Permission, stringifyExactJson } from '../../../src/ui-contract';
import { createStore, useStore } from '../browser/store';
import type { Permissions } from './entries';
import type { Role } from './queries';

/** The entries that were edited. Null takes one out. */
type Changes = ReadonlyMap<string, Permission | null>;

export interface RoleDraft {
  /** Only these are sent, so that a colleague's change to another resource survives. */
  readonly changes: Changes;
  readonly permissions: Permissions;
  readonly set: (entry: string, permission: Permission | null) => void;
  readonly discard: () => void;
}

/** By role, and outside the screen, so that a look at another page loses nothing. */
const drafts = createStore<ReadonlyMap<string, Changes>>(new Map());

addEventListener('beforeunload', (event) => {
  if ([...drafts.get().values()].some(({ size }) => size > 0)) event.preventDefault();
});

function canonical(permission: Permission | null | undefined): string {
  if (!permission) return '';
  const { can, actions, approve, hidden, masked, locked, manage, scope } = permission;
  return stringifyExactJson([
    ...[can, actions, approve, hidden, masked, locked, manage].map((names) => names?.toSorted() ?? []),
    scope ?? null,
  ]);
}

export function useRoleDraft(role: Role): RoleDraft {
  const changes: Changes = useStore(drafts).get(role.name) ?? new Map();
  const saved = new Map(Object.entries(role.permissions));
  const keep = (next: Changes): void => drafts.set(new Map(drafts.get()).set(role.name, next));
  const entries = [...new Map([...saved, ...changes])];
  return {
    changes,
    permissions: new Map(entries.flatMap(([name, permission]) => (permission ? [[name, permission]] : []))),
    set(entry, permission) {
      const next = new Map(drafts.get().get(role.name)).set(entry, permission);
      if (canonical(permission) === canonical(saved.get(entry))) next.delete(entry);
      keep(next);
    },
    discard: () => keep(new Map()),
  };
}
