import { createContext, use } from 'react';
import type { Resources } from '../../api/queries';
import type { Entry } from '../../api/registry';
import { type Definition, type Draft, type Entries, keepDraft, keyOf, startOf, type Subject } from './drafts';
import { type Flaw, flawsIn } from './flaws';

export interface Editing {
  /** Whose layout is edited. Without it, the default. */
  readonly role: string | undefined;
  /** The roles that may have layouts. */
  readonly roles: readonly string[];
  readonly entries: Entries;
  readonly drafts: ReadonlyMap<string, Draft>;
  /** With no layout and no menu. */
  readonly automatic: Resources;
  /** The same, as the role whose layout is edited would get them. */
  readonly automaticForRole: Resources;
  /** What the role that the page is drawn for can see, if it is drawn for one. */
  readonly previewed: { readonly role: string; readonly resources: Resources } | undefined;
}

export const EditingContext = createContext<Editing | null>(null);

export function useEditing(): Editing {
  const editing = use(EditingContext);
  if (!editing) throw new Error('The layout editor is not open.');
  return editing;
}

/** One layout or menu, with what is not saved yet. */
export interface Edited<Whole extends Definition> {
  readonly value: Whole;
  readonly base: Whole;
  readonly entry: Entry<Definition> | undefined;
  readonly flaws: readonly Flaw[];
  readonly set: (value: Whole) => void;
}

export function editedOf<Whole extends Definition>(
  { entries, drafts }: Pick<Editing, 'entries' | 'drafts'>,
  subject: Subject,
): Edited<Whole> {
  const draft = drafts.get(keyOf(subject)) ?? startOf(subject, entries);
  const entry = entries.get(keyOf(subject));
  return {
    value: draft.value as Whole,
    base: draft.base as Whole,
    entry,
    flaws: flawsIn(draft.value, entry),
    set: (value) => keepDraft({ ...draft, value }),
  };
}
