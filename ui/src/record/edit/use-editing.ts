import { useState } from 'react';
import { api } from '../../api/client';
import { refresh, useResources } from '../../api/queries';
import { toast } from '../../kit/toasts';
import { recordPath } from '../../routes/paths';
import { showSaved } from '../state/saved';
import type { Part } from '../state/screen';
import { useOrigin } from '../state/use-queue';
import { type RecordRef, recordUrl, type Values } from '../state/use-record';
import { fetchValues } from '../state/use-screen';
import { assumedUnits, guardedNames, type Slot, slotsOf } from './slots';
import { type Form, useDraft } from './use-draft';

/** Slots that someone else changed while the user was editing them, and the record as it is now. */
export interface Conflict {
  readonly slots: readonly Slot[];
  readonly theirs: Values;
}

export interface Editing extends Form {
  readonly conflict: Conflict | undefined;
  /** Saves again, leaving the slots in `yielded` as the other person set them. */
  readonly resolve: (yielded: readonly Slot[]) => void;
  readonly dismissConflict: () => void;
}

function pick(values: Values, names: readonly string[]): Values {
  return Object.fromEntries(names.map((name) => [name, values[name] ?? null]));
}

const storedNames = (slots: readonly Slot[]): string[] => slots.flatMap(guardedNames);

export function useEditing(record: RecordRef, title: string, latest: Values | undefined): Editing {
  const queue = useOrigin();
  const slots = slotsOf(useResources(), record.resource, 'editable');
  const [conflict, setConflict] = useState<Conflict>();
  const whereabouts = { label: `changes to ${title}`, href: recordPath(record.resource.name, record.key) };
  const form: Form = useDraft(slots, whereabouts, {
    async send(values, sent) {
      const { base, entries, reason } = sent;
      const changed = slots.filter(({ property }) => entries.has(property));
      if (changed.length > 0) {
        const previous = pick(base, storedNames(changed));
        const body = { values, previous, units: assumedUnits(slots, sent), reason: reason.trim() || undefined };
        showSaved(record, await api<Part>('PATCH', recordUrl(record), { body: { ...body, screen: { queue } } }));
        toast('Saved');
      }
      form.setDraft(undefined);
    },
    async onConflict(clashing) {
      setConflict({ slots: clashing, theirs: await fetchValues(record) });
      void refresh('data');
    },
  });
  // A field that has appeared since the user began, perhaps by a renaming, starts from what it holds.
  const draft = form.draft && { ...form.draft, base: { ...latest, ...form.draft.base } };
  return {
    ...form,
    draft,
    conflict,
    dismissConflict: () => setConflict(undefined),
    resolve(yielded) {
      if (!draft || !conflict) return;
      // Only what the user has just been shown counts as seen. A change to any other field is still a conflict.
      const seen = [...conflict.slots.map(({ property }) => property), ...storedNames(conflict.slots)];
      const entries = [...draft.entries].filter(([name]) => !yielded.some(({ property }) => property === name));
      const next = { ...draft, base: { ...draft.base, ...pick(conflict.theirs, seen) }, entries: new Map(entries) };
      form.setDraft(next);
      // The form shows how it goes, and that may be another conflict.
      void form.save(next);
    },
  };
}
