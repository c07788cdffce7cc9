import type { HomeQueryable } from '../../../db/home.js';
import { didYouMean, Problem, quote } from '../../../query/problem.js';
import type { Visit } from '../access/gate.js';
import { readDefinitions, readStamp } from '../definitions/definition-table.js';
import { ADMIN_ROLE } from '../roles/role.js';
import { countUsers } from '../roles/role-table.js';
import type { Change, Declared, Identity, Kind, Reference } from './kind.js';
import { type LatestVersion, readLatestVersions } from './version-table.js';

/** One name of one kind. It is declared, or stored, or both. */
export interface Entry extends Identity {
  readonly kind: Kind;
  readonly declared?: Declared<object>;
  readonly stored?: object;
  /** A stored one is in force, as it was before the code came to win. */
  readonly prevails?: boolean;
  readonly latest?: LatestVersion;
}

export function keyOf({ kind, name }: { readonly kind: Kind | string; readonly name: string }): string {
  return `${typeof kind === 'string' ? kind : kind.name}/${name}`;
}

/** The one rule of precedence: the code wins, except over what an upgrade found in force. */
export function isFromCode(entry: Entry | undefined): boolean {
  return entry?.declared !== undefined && !(entry.stored && entry.prevails);
}

export function inForceOf(entry: Entry): object | undefined {
  return isFromCode(entry) ? entry.declared?.definition : entry.stored;
}

/** What an administrator has to be told about a name that is both declared and stored. */
export function clashOf(entry: Entry): string | undefined {
  if (!entry.declared || !entry.stored) return undefined;
  const both = `The ${entry.kind.noun} ${quote(entry.name)} is both declared in code and stored.`;
  return isFromCode(entry)
    ? `${both} The code's is in force, and the stored one is set aside until the code drops the name.`
    : `${both} The stored one stays in force, as before the upgrade. Delete it, or take the other out of the code.`;
}

/** The version of what is stored, or null if nothing is. */
export function versionOf(entry: Entry | undefined): number | null {
  return entry?.stored ? (entry.latest?.version ?? 1) : null;
}

export function isAdministrator({ request }: Visit): boolean {
  return request.caller.role === ADMIN_ROLE;
}

/** The caller's part of a definition, if they may manage it. */
export function shownTo(visit: Visit, kind: Kind, definition: object | undefined): object | undefined {
  return !definition || isAdministrator(visit) ? definition : kind.delegation?.shown(definition, visit);
}

/** All that the registry holds at one moment. */
export class Contents {
  private constructor(
    readonly kinds: readonly Kind[],
    readonly stamp: string,
    private readonly byKey: ReadonlyMap<string, Entry>,
    /** The roles that some user has. */
    readonly heldRoles: readonly string[],
  ) {}

  /** `stamp` was read before the visit began. Gives nothing if the registry has changed since. */
  static async read(
    home: HomeQueryable,
    kinds: readonly Kind[],
    visit: Visit,
    stamp: string,
  ): Promise<Contents | undefined> {
    const shared = await readDefinitions(home);
    const latest = new Map((await readLatestVersions(home)).map((version) => [keyOf(version), version]));
    const entries = new Map<string, Entry>();
    const add = (kind: Kind, { name, label, resource }: Identity, part: Partial<Entry>): void => {
      const key = keyOf({ kind, name });
      entries.set(key, { ...entries.get(key), kind, name, label, resource, latest: latest.get(key), ...part });
    };
    for (const kind of kinds) {
      for (const stored of kind.table ? await kind.table.read(home) : shared.of(kind.name).values())
        add(kind, kind.identify(stored), { stored });
      const declarations = kind.declared?.(visit) ?? [];
      const prevailing = declarations.length > 0 ? await kind.table?.prevailing?.(home) : undefined;
      for (const declared of declarations) {
        const prevails = prevailing?.has(declared.name);
        add(kind, (prevails && entries.get(keyOf({ kind, name: declared.name }))) || declared, { declared, prevails });
      }
    }
    const heldRoles = [...(await countUsers(home)).keys()];
    return stamp === (await readStamp(home)) ? new Contents(kinds, stamp, entries, heldRoles) : undefined;
  }

  /** By kind, then by name, in an order that does not depend on a locale. */
  get entries(): Entry[] {
    return [...this.byKey.values()].sort((a, b) => a.kind.order - b.kind.order || (a.name < b.name ? -1 : 1));
  }

  find(reference: Reference | Pick<Change, 'kind' | 'name'>): Entry | undefined {
    return this.byKey.get(keyOf(reference));
  }

  kindNamed(name: string, status = 404): Kind {
    const kind = this.kinds.find((other) => other.name === name);
    if (kind) return kind;
    const names = this.kinds.map((other) => other.name);
    const hint = didYouMean(name, names) ?? `Use one of: ${names.join(', ')}.`;
    throw new Problem(status, 'unknown_kind', `The registry holds no ${quote(name)}.`, { hint });
  }

  /** As it would be after these changes. */
  with(changes: readonly Change[]): Contents {
    const entries = new Map(this.byKey);
    for (const { kind, name, after } of changes) {
      const key = keyOf({ kind, name });
      const entry = entries.get(key);
      if (entry?.declared) entries.set(key, { ...entry, stored: after });
      else if (after) entries.set(key, { ...entry, ...kind.identify(after), kind, stored: after });
      else entries.delete(key);
    }
    return new Contents(this.kinds, this.stamp, entries, this.heldRoles);
  }

  /** The definitions of one kind, by name. */
  pick(kind: string, part: (entry: Entry) => object | undefined): Map<string, object> {
    const picked = new Map<string, object>();
    for (const entry of this.byKey.values()) {
      const definition = entry.kind.name === kind && part(entry);
      if (definition) picked.set(entry.name, definition);
    }
    return picked;
  }
}
