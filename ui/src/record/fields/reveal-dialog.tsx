import { type ReactNode, useState } from 'react';
import type { Value } from '../../../../src/ui-contract';
import { api } from '../../api/client';
import type { Field } from '../../api/types';
import { FormDialog } from '../../kit/form-dialog';
import { ReasonInput } from '../../kit/text-inputs';
import { type RecordRef, recordUrl } from '../state/use-record';
import { loadTimeline } from '../state/load-timeline';

interface Props {
  readonly record: RecordRef;
  readonly field: Field;
  readonly onRevealed: (value: Value) => void;
  readonly onClose: () => void;
}

export function RevealDialog({ record, field, onRevealed, onClose }: Props): ReactNode {
  const [reason, setReason] = useState('');
  const reveal = async (): Promise<void> => {
    const body = { field: field.name, reason };
    onRevealed((await api<{ value: Value }>('POST', `${recordUrl(record)}/reveal`, { body })).value);
    // The value matters more than its line in the timeline.
    loadTimeline(record).catch(() => undefined);
  };
  return (
    <FormDialog
      title={`Reveal ${field.label}`}
      action="Reveal"
      disabled={!reason.trim()}
      onSubmit={reveal}
      onClose={onClose}
    >
      <ReasonInput
        label="Reason"
        description="It goes into the audit log and the record's history, with your name."
        placeholder="Why do you need to see it?"
        value={reason}
        onChange={setReason}
        data-autofocus
      />
    </FormDialog>
  );
}
