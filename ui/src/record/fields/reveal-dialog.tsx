import { type ReactNode, useState } from 'react';
import type { Value } from '../../../../src/ui-contract';
import { api } from '../../api/client';
import type { Field } from '../../api/types';
import { FormDialog } from '../../kit/form-dialog';
import { ReasonInput } from '../../kit/text-inputs';
import { type RecordRef, recordUrl } from '../state/use-record';
import { loadTimeline } from '../state/load-timeline';

interface Props {
  readonly field: Field;
  readonly onReason: (reason: string) => Promise<void>;
  readonly onClose: () => void;
}

export async function revealValue(record: RecordRef, { name: field }: Field, reason: string): Promise<Value> {
  const { value } = await api<{ value: Value }>('POST', `${recordUrl(record)}/reveal`, { body: { field, reason } });
  // The value matters more than its line in the timeline.
  loadTimeline(record).catch(() => undefined);
  return value;
}

export function RevealDialog({ field, onReason, onClose }: Props): ReactNode {
  const [reason, setReason] = useState('');
  return (
    <FormDialog
      title={`Reveal ${field.label}`}
      action="Reveal"
      disabled={!reason.trim()}
      onSubmit={() => onReason(reason)}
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
