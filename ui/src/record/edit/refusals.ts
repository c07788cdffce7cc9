import { ApiError } from '../../api/client';
import { guardedNames, type Slot, slotNamed } from './slots';

interface Fault {
  readonly code: string;
  readonly detail: string;
  readonly field?: string;
  readonly hint?: string;
}

/** A refused save, sorted by what the form does about each part. */
export interface Refusal {
  /** By property. */
  readonly onFields: ReadonlyMap<string, string>;
  /** What belongs to no input. */
  readonly general?: Error;
  readonly conflicts: readonly Slot[];
  /** The slots whose numbers were typed for a unit that they no longer have. */
  readonly revalued?: readonly Slot[];
  /** Whether it names a field that the form does not have. */
  readonly namesUnknownField?: boolean;
}

export function sortRefusal(error: Error, slots: readonly Slot[], sent?: ReadonlyMap<string, unknown>): Refusal {
  const faults = ((error instanceof ApiError && error.problem.errors) || []) as readonly Fault[];
  const onFields = new Map<string, string>();
  const [conflicts, others] = [new Set<Slot>(), [] as string[]];
  for (const { code, detail, field, hint } of faults) {
    const slot = slotNamed(slots, field);
    const words = [detail, hint].filter(Boolean).join(' ');
    const guarded = slots.filter((one) => sent?.has(one.property) && guardedNames(one).includes(field ?? ''));
    if (code === 'conflict' && guarded.length > 0) for (const one of guarded) conflicts.add(one);
    else if (!slot) others.push(words);
    else if (code === 'conflict') conflicts.add(slot);
    else
      onFields.set(
        slot.property,
        words.replace(`\`${field ?? ''}\``, () => slot.label),
      );
  }
  const general = faults.length === 0 ? error : others.length > 0 ? new Error(others.join(' ')) : undefined;
  const namesUnknownField = faults.some(({ field }) => field !== undefined && !slotNamed(slots, field));
  const revalued = faults.flatMap(({ code, field }) => (code === 'unit_changed' && slotNamed(slots, field)) || []);
  return { onFields, general, conflicts: [...conflicts], revalued, namesUnknownField };
}
