import type { Layout, Menu } from '../../../../src/ui-contract';
import type { Entry } from '../../api/registry';
import { createStore } from '../../browser/store';
import { isSame } from './json';

export type Definition = Layout | Menu;

/** Names a layout or, without a resource, a menu. Without a role, it is the default. */
export interface Subject {
  readonly resource?: string;
  readonly role?: string;
}

export interface Draft {
  /** As it was when the user began, not as it has been reloaded since. */
  readonly base: Definition;
  readonly version: number | null;
  /** It may hold what is half written, such as an empty name. */
  readonly value: Definition;
}

export type Entries = ReadonlyMap<string, Entry<Definition>>;

/** What is not saved yet, by `keyOf`. It outlives the screens, and goes when the editor is closed. */
export const drafts = createStore<ReadonlyMap<string, Draft>>(new Map());

addEventListener('beforeunload', (event) => {
  if (drafts.get().size > 0) event.preventDefault();
});

export const discardDrafts = (): void => drafts.set(new Map());

export const isLayout = (definition: Definition): definition is Layout => 'resource' in definition;

export function referenceOf({ resource, role }: Subject): { readonly kind: string; readonly name: string } {
  const name = [resource, role].flatMap((part) => part?.replaceAll(/[%/]/g, encodeURIComponent) ?? []).join('/');
  return resource === undefined ? { kind: 'menus', name: name.replace('*', '%2A') || '*' } : { kind: 'layouts', name };
}

export const keyOf = ({ resource, role }: Subject): string => JSON.stringify([resource, role]);

/** One that sets nothing, and so stands for there being no entry. */
export function blankOf({ resource, role }: Subject): Definition {
  return resource === undefined ? { role, groups: [] } : { resource, role };
}

export const isBlank = (definition: Definition): boolean => isSame(definition, blankOf(definition));

export function entriesByKey(entries: readonly Entry<Definition>[]): Entries {
  return new Map(entries.flatMap((entry) => (entry.definition ? [[keyOf(entry.definition), entry]] : [])));
}

/** A draft with no changes yet. */
export function startOf(subject: Subject, entries: Entries): Draft {
  const entry = entries.get(keyOf(subject));
  const base = entry?.definition ?? blankOf(subject);
  return { base, version: entry?.version ?? null, value: base };
}

/** A draft that has come back to where it began is one no more. */
export function keepDraft(draft: Draft): void {
  const [next, key] = [new Map(drafts.get()), keyOf(draft.value)];
  if (isSame(draft.value, draft.base)) next.delete(key);
  else next.set(key, draft);
  drafts.set(next);
}
