import { useState } from 'react';
import { api } from '../../api/client';
import { queryClient, refresh, useResources } from '../../api/queries';
import { toast } from '../../kit/toasts';
import { recordPath } from '../../routes/paths';
import { fetchValues, recordColumns, type RecordRef, recordUrl, useValues, type Values } from '../state/use-record';
import { guardedNames, type Slot, slotsOf } from './slots';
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

export function useEditing(record: RecordRef, title: string): Editing {
  const resources = useResources();
  const slots = slotsOf(resources, record.resource, 'editable');
  const { data: latest } = useValues(record, recordColumns(resources, record.resource));
  const [conflict, setConflict] = useState<Conflict>();
  const whereabouts = { label: `changes to ${title}`, href: recordPath(record.resource.name, record.key) };
  const form: Form = useDraft(slots, whereabouts, {
    async send(values, { base, entries, reason }) {
      const changed = slots.filter(({ property }) => entries.has(property));
      if (changed.length > 0) {
        const body = { values, previous: pick(base, storedNames(changed)), reason: reason.trim() || undefined };
        await api('PATCH', recordUrl(record), { body });
        toast('Saved');
      }
      // Only the record itself is waited for: a slow count beside it must not hold the form open.
      void refresh('data', 'segments');
      await queryClient.refetchQueries(
        { queryKey: ['data', record.resource.name, 'record', record.key], type: 'active' },
        { cancelRefetch: false },
      );
      form.setDraft(undefined);
    },
    async onConflict(clashing) {
      setConflict({ slots: clashing, theirs: await fetchValues(record, slots) });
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
