import { useState } from 'react';
import type { Value } from '../../../../src/ui-contract';
import { isInDoubt } from '../../api/client';
import { queryClient, refresh } from '../../api/queries';
import { recover } from '../../api/recovery';
import type { Entry } from '../../forms/entry';
import { useUnsaved, type Whereabouts } from '../../forms/unsaved';
import { sharePair } from '../../list/pairs';
import { useTimeZone } from '../../session/time-zone';
import type { Values } from '../state/use-record';
import { withEndingsOf } from './line-endings';
import { type Refusal, sortRefusal } from './refusals';
import { firstEntry, readSlot, type Slot } from './slots';

export interface Draft {
  /** The record as the user saw it when they began. */
  readonly base: Values;
  /** By property, and only where they differ from `base`. */
  readonly entries: ReadonlyMap<string, Entry>;
  readonly reason: string;
}

/** Sends the values that a draft changes. `onConflict` hears of the slots that someone else has changed too. */
interface Saving {
  readonly send: (values: Values, draft: Draft) => Promise<void>;
  readonly onConflict?: (slots: readonly Slot[]) => Promise<void>;
}

export interface Form {
  readonly slots: readonly Slot[];
  readonly draft: Draft | undefined;
  readonly setDraft: (draft: Draft | undefined) => void;
  readonly enter: (draft: Draft, slot: Slot, entry: Entry) => void;
  readonly save: (draft: Draft) => Promise<void>;
  readonly saving: boolean;
  readonly refusal: Refusal | undefined;
}

export function blankDraft(base: Values): Draft {
  return { base, entries: new Map(), reason: '' };
}

export function useDraft(slots: readonly Slot[], whereabouts: Whereabouts, { send, onConflict }: Saving): Form {
  const zone = useTimeZone();
  const [draft, keep] = useUnsaved<Draft>('fields', whereabouts, ({ entries }) => entries.size > 0);
  const [refusal, setRefusal] = useState<Refusal>();
  const [saving, setSaving] = useState(false);

  /** Shows the units that these slots have now. What was typed stays, and is next read in those. */
  async function catchUp(revalued: readonly Slot[], sent: Draft): Promise<void> {
    const isOutdated = (name: string): boolean =>
      !sent.entries.has(name) && revalued.some(({ currency }) => currency === name);
    keep({ ...sent, base: Object.fromEntries(Object.entries(sent.base).filter(([name]) => !isOutdated(name))) });
    await refresh('resources', 'data');
  }

  async function attempt(values: Values, sent: Draft): Promise<void> {
    try {
      await send(values, sent);
    } catch (error) {
      // A field may have been renamed or hidden since the form was drawn.
      recover(queryClient, error as Error);
      const refused = sortRefusal(error as Error, slots, sent.entries);
      if (refused.revalued?.length) await catchUp(refused.revalued, sent);
      setRefusal(refused);
      if (refused.namesUnknownField) void refresh('resources');
      if (refused.conflicts.length === 0) return;
      await onConflict?.(refused.conflicts).catch((other: unknown) => setRefusal(sortRefusal(other as Error, slots)));
    }
  }

  return {
    slots,
    draft,
    saving,
    refusal,
    setDraft(next) {
      // A save that got no answer may have been made.
      if (!next && isInDoubt(refusal?.general)) void refresh('data');
      if (!next || next.entries.size < (draft?.entries.size ?? 0)) setRefusal(undefined);
      keep(next);
    },
    enter(current, slot, entry) {
      const entries = new Map(current.entries);
      const put = (one: Slot, value: Entry): void => {
        if (JSON.stringify(value) === JSON.stringify(firstEntry(one, current, zone))) entries.delete(one.property);
        else entries.set(one.property, value);
      };
      if (entry !== null) for (const other of slots) if (other.open && sharePair(slot, other)) put(other, null);
      put(slot, entry);
      keep({ ...current, entries });
      if (refusal?.onFields.has(slot.property))
        setRefusal({ ...refusal, onFields: new Map([...refusal.onFields].filter(([name]) => name !== slot.property)) });
    },
    async save(sent) {
      const [values, onFields] = [new Map<string, Value>(), new Map<string, string>()];
      for (const slot of slots) {
        const reading = sent.entries.has(slot.property) ? readSlot(slot, sent, zone) : undefined;
        if (reading?.fault !== undefined) onFields.set(slot.property, reading.fault);
        else if (reading) {
          const [before, { value }] = [sent.base[slot.property], reading];
          const isText = typeof before === 'string' && typeof value === 'string' && slot.stored[0]?.type === 'text';
          values.set(slot.property, isText ? withEndingsOf(before, value) : value);
        }
      }
      setRefusal(onFields.size > 0 ? { onFields, conflicts: [] } : undefined);
      if (onFields.size > 0) return;
      setSaving(true);
      await attempt(Object.fromEntries(values), sent);
      setSaving(false);
    },
  };
}
