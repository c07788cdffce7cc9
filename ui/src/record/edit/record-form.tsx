import { Button } from '@mantine/core';
import { type KeyboardEvent, type ReactNode, useEffect, useRef, useState } from 'react';
import { isInDoubt } from '../../api/client';
import type { Resource } from '../../api/types';
import { FormDialog } from '../../kit/form-dialog';
import { ErrorNote } from '../../kit/states';
import { ReasonInput } from '../../kit/text-inputs';
import { FieldHelp, FieldSection, sectionsOf } from '../fields/sections';
import { SlotInput } from './slot-input';
import type { Slot } from './slots';
import type { Draft, Form } from './use-draft';

interface Props {
  readonly resource: Resource;
  readonly form: Form;
  readonly draft: Draft;
  readonly isNew?: boolean;
  /** The property to start in. By default, the first. */
  readonly focus?: string;
  readonly onDiscard: () => void;
}

const CONTROL = ':is(input, select, textarea, .picker, .list-input button)';

export function RecordForm({ resource, form, draft, isNew = false, focus, onDiscard }: Props): ReactNode {
  const element = useRef<HTMLFormElement>(null);
  const [confirming, setConfirming] = useState(false);
  const { refusal, saving } = form;
  const changes = draft.entries.size;
  const focusIn = (selector: string): void =>
    element.current?.querySelector<HTMLElement>(`${selector} ${CONTROL}`)?.focus();
  useEffect(() => focusIn(focus === undefined ? '.fields' : '[data-first]'), [focus]);
  const [attempts, setAttempts] = useState(0);
  useEffect(() => focusIn('[data-refused]'), [attempts]);

  const orphans = [...draft.entries].filter(
    ([name]) => !form.slots.some(({ property, open }) => open && property === name),
  );
  const leaveOut = (name: string): void =>
    form.setDraft({ ...draft, entries: new Map([...draft.entries].filter(([other]) => other !== name)) });

  const cancel = (): void => {
    if (saving) return;
    if (changes > 0) setConfirming(true);
    else onDiscard();
  };
  const onKeyDown = ({ key, ctrlKey, metaKey, target, currentTarget }: KeyboardEvent<HTMLFormElement>): void => {
    // A picker's keys come here through its portal.
    if (!currentTarget.contains(target as Node)) return;
    if (key === 'Enter' && (ctrlKey || metaKey)) currentTarget.requestSubmit();
    if (key === 'Escape') cancel();
  };
  const slots = form.slots.filter(({ open }) => open || !isNew);
  const sections = sectionsOf(resource, slots);
  const isRequired = ({ stored }: Slot): boolean => isNew && stored.some(({ required }) => required);
  const isNeeded = (slot: Slot): boolean =>
    isRequired(slot) ||
    slot.property === focus ||
    draft.entries.has(slot.property) ||
    refusal?.onFields.has(slot.property) === true;
  // What was typed during a save would be neither sent nor kept.
  const list = (some: readonly Slot[]): ReactNode => (
    <dl className="fields" data-editing inert={saving}>
      {some.map((slot) => (
        <div
          key={slot.property}
          data-first={slot.property === focus || undefined}
          data-changed={(!isNew && draft.entries.has(slot.property)) || undefined}
          data-refused={refusal?.onFields.has(slot.property) || undefined}
        >
          <dt>
            {slot.label}
            {isRequired(slot) && <abbr title="Required"> *</abbr>}
          </dt>
          <dd>
            <SlotInput form={form} draft={draft} slot={slot} isNew={isNew} />
            <FieldHelp column={slot} />
          </dd>
        </div>
      ))}
    </dl>
  );
  return (
    <>
      <form
        ref={element}
        aria-label={isNew ? 'New record' : 'Edit the record'}
        onKeyDown={onKeyDown}
        onSubmit={(event) => {
          event.preventDefault();
          if (!saving && orphans.length === 0) void form.save(draft).then(() => setAttempts(attempts + 1));
        }}
      >
        {sections?.map((section, at) => (
          <FieldSection key={`${at} ${section.label}`} section={section} isNeeded={section.members.some(isNeeded)}>
            {list(section.members)}
          </FieldSection>
        )) ?? list(slots)}
        <div className="save-bar">
          {orphans.length === 0 && <ErrorNote error={refusal?.general ?? null} />}
          {orphans.map(([name, entry]) => (
            <div key={name} className="note" data-tone="amber" role="alert">
              <span className="grow">
                <code>{name}</code> was renamed, removed or closed to you, so the form has been reloaded without it. You
                had typed: <q className="value">{[entry].flat().join(', ')}</q>
              </span>{' '}
              <Button variant="default" size="compact-xs" onClick={() => leaveOut(name)}>
                Leave it out
              </Button>
            </div>
          ))}
          <ReasonInput
            size="xs"
            flex={1}
            aria-label="Reason"
            placeholder="Reason, for the history (optional)"
            value={draft.reason}
            onChange={(reason) => saving || form.setDraft({ ...draft, reason })}
          />
          <Button variant="default" disabled={saving} onClick={cancel}>
            Cancel
          </Button>
          <Button type="submit" disabled={orphans.length > 0} loading={saving} title="Ctrl Enter">
            {isNew ? 'Create' : changes > 1 ? `Save ${changes} changes` : 'Save'}
          </Button>
        </div>
      </form>
      {confirming && (
        <FormDialog
          title="Discard what you typed?"
          action="Discard"
          danger
          onSubmit={() => Promise.resolve().then(onDiscard)}
          onClose={() => setConfirming(false)}
        >
          {isInDoubt(refusal?.general)
            ? 'No answer came to your last try, so it may have been saved. Discarding does not undo that.'
            : `${changes === 1 ? 'One field has' : `${changes} fields have`} not been saved.`}
        </FormDialog>
      )}
    </>
  );
}
