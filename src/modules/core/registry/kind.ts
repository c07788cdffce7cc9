import type { ZodType } from 'zod';
import type { HomeQueryable, HomeSession } from '../../../db/home.js';
import type { Problem } from '../../../query/problem.js';
import type { Directory } from '../../../segments/definitions/directory.js';
import type { Visit } from '../access/gate.js';
import type { DefinitionNoun } from '../audit/wording/logged-event.js';
import type { Broken } from './dependents.js';
import type { Stage } from './trials.js';

type Soon<T> = T | Promise<T>;

/** Names an entry of the registry. Among an entry's uses, the kind may also be `resources`. */
export interface Reference {
  readonly kind: string;
  readonly name: string;
}

export interface Identity {
  /** The same on every installation. `joinName` makes one of several parts. */
  readonly name: string;
  readonly label: string;
  readonly resource?: string;
}

/** What the code declares. One that holds a function has no `definition` to show. */
export interface Declared<Definition> extends Identity {
  readonly definition?: Definition;
  /** For one without a `definition`. */
  readonly uses?: readonly Reference[];
}

/** One entry's change. A new entry has no `before`, and a deleted one no `after`. */
export interface Change<Definition extends object = object> {
  readonly kind: Kind<Definition>;
  readonly name: string;
  readonly before?: Definition;
  readonly after?: Definition;
  /** Whether it takes an earlier change back. */
  readonly isUndo?: boolean;
}

/** The registry as it is, or as a change would leave it. The visit's catalog, segments and definitions match it. */
export interface Trial {
  readonly visit: Visit;
  /** The names of the roles, with those that users hold: a command that runs without the code knows no others of its. */
  readonly roles: ReadonlySet<string>;
  /** What is in force, by name: declared in code, or else stored. */
  inForce<Definition extends object>(kind: string): ReadonlyMap<string, Definition>;
}

export interface Omission extends Reference {
  readonly detail: string;
}

/** For a kind that is not kept in `backroom.definitions`. */
export interface KindTable<Definition extends object> {
  read(home: HomeQueryable): Promise<Definition[]>;
  write(transaction: HomeSession, change: Change<Definition>, trial: Trial): Promise<void>;
  /** What the stored entries have that their definitions leave out, each told in a sentence. */
  omissions?(home: HomeQueryable): Promise<Omit<Omission, 'kind'>[]>;
  /** The names under which a stored entry is in force, or would be, though the code declares them. */
  prevailing?(home: HomeQueryable): Promise<ReadonlySet<string>>;
  /** The segments and the catalog as they would be with these stored definitions. */
  stage?(directory: Directory, stored: ReadonlyMap<string, Definition>): Soon<Directory>;
  /** Brings the table in line with the code, when an instance starts. */
  settle?(transaction: HomeSession): Promise<void>;
  afterCommit?(): Promise<void>;
}

/** What someone who is no administrator may do with a kind. */
export interface Delegation<Definition extends object> {
  /** The caller's part of a definition. Undefined if they may not manage it. */
  shown(definition: Definition, visit: Visit): Definition | undefined;
  /** Refuses what the caller may not save. Gives what to store: `sent`, with the parts that `shown` left out. */
  accept(sent: Definition, current: Definition | undefined, trial: Trial): Soon<Definition>;
  /** What stays of an entry that the caller deletes: the parts that `shown` left out, if there are any. */
  remainder?(current: Definition, trial: Trial): Definition | undefined;
}

/** One sort of thing that the registry holds. A definition is plain JSON, with no ids, times or users in it. */
export interface Kind<Definition extends object = object> {
  /** Plural. It is the kind's key in routes and in a configuration file. */
  readonly name: string;
  /** Begins the names of its audit events. */
  readonly noun: DefinitionNoun;
  /** Kinds are listed, staged and written in this order, so a kind comes after those that it is built on. */
  readonly order: number;
  readonly schema: ZodType<Definition>;
  /** The one form that is stored and compared, if a definition can be written in several. */
  normalize?(definition: Definition): Definition;
  /** Writes into a changed definition what it takes from other entries, and must keep whatever becomes of those. */
  complete?(definition: Definition, trial: Trial): Definition;
  identify(definition: Definition): Identity;
  declared?(visit: Visit): readonly Declared<Definition>[];
  /** All that does not fit the schema or the other entries, as the visit's caller sees them. Pointers start at the definition. */
  check(definition: Definition, trial: Trial): Soon<readonly Problem[]>;
  /** Throws for a change that cannot be made, though `check` finds no fault. `before` is without any of the changes. */
  guard?(change: Change<Definition>, trial: Trial, before: Stage): Soon<void>;
  uses(definition: Definition, trial: Trial): readonly Reference[];
  /** What changes to this kind would harm, beyond the faults that `check` would then find in other entries. */
  harms?(changes: readonly Change[], before: Stage, after: Stage): readonly Broken[];
  readonly table?: KindTable<Definition>;
  /** Without it, the kind is for administrators alone. */
  readonly delegation?: Delegation<Definition>;
}

/** A name such as `customers/freeze`. Different parts never give the same name. */
export function joinName(...parts: readonly (string | undefined)[]): string {
  return parts.flatMap((part) => part?.replaceAll(/[%/]/g, encodeURIComponent) ?? []).join('/');
}
