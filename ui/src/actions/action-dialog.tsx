import { type ReactNode, useEffect, useRef, useState } from 'react';
import { api, ApiError } from '../api/client';
import { newKey } from '../api/idempotency';
import { refresh } from '../api/queries';
import type { Resource } from '../api/types';
import { FormDialog } from '../kit/form-dialog';
import { ReasonInput } from '../kit/text-inputs';
import type { Target } from '../list/selection';
import { useTimeZone } from '../session/time-zone';
import { useUser } from '../session/user';
import './actions.css';
import { counted } from '../values/numbers';
import { SetsList } from './assigned-value';
import { type Faults, faultsOf, firstEntries, readForm } from './form-entries';
import { FormInput } from './form-input';
import { OutlookNote } from './outlook-note';
import type { Action, RunAnswer } from './runs';
import { actionUrl, usePreview } from './use-preview';

interface Props {
  readonly resource: Resource;
  readonly action: Action;
  readonly target: Target;
  /** Of the record, on its own page. */
  readonly title: string | undefined;
  readonly onStarted: (run: RunAnswer) => void;
  /** Brings `action` up to date, after someone has changed it. What was typed stays. */
  readonly onOutdated: () => Promise<void>;
  readonly onClose: () => void;
}

const OUTDATED = ['action_changed', 'action_broken', 'unknown_action'];
const MARKED = 'Nothing was done. Correct the marked fields.';

/** The dialog gives the focus to whatever has this mark. */
function markFirstInput(fields: HTMLElement | null): void {
  fields?.querySelector('input:not([hidden]), select, textarea, button')?.setAttribute('data-autofocus', '');
}

function explained(error: unknown): unknown {
  if (!(error instanceof ApiError)) return error;
  const { code } = error.problem;
  if (code === 'count_changed' || code === 'no_targets') void refresh('action-preview');
  if (code === 'idempotency_key_reused')
    return new Error('Your earlier try went through. You will find it under Runs.');
  return [0, 502, 504].includes(error.status)
    ? new Error('No answer came. It is safe to confirm again: nothing is done twice.')
    : error;
}

export function ActionDialog({ resource, action, target, title, onStarted, onOutdated, onClose }: Props): ReactNode {
  const { form, label, revision, sets = [] } = action;
  const { email } = useUser();
  const zone = useTimeZone();
  const [entries, setEntries] = useState(() => firstEntries(form, zone));
  const [reason, setReason] = useState('');
  const [faults, setFaults] = useState<Faults>(new Map());
  // A refused request does not use up its key. So one key serves every try, and this dialog starts one run at most.
  const [key] = useState(newKey);
  const [submits, setSubmits] = useState(0);
  const fields = useRef<HTMLDivElement>(null);
  useEffect(
    () => fields.current?.querySelector<HTMLElement>('[aria-invalid=true], .picker[data-error]')?.focus(),
    [submits],
  );
  const url = actionUrl(resource.name, action);
  const read = readForm(form, entries, zone);
  const outlook = usePreview(url, action, target, read.input);
  const { count = 0, needs_approval: needsApproval } = outlook.preview ?? {};

  const mark = (found: Faults): void => {
    setFaults(found);
    setSubmits((before) => before + 1);
    if (found.size > 0) throw new Error(MARKED);
  };
  const start = async (): Promise<void> => {
    mark(read.faults);
    const body = { ...target, input: read.input, reason: reason.trim() || undefined, expected_count: count, revision };
    try {
      onStarted(await api<RunAnswer>('POST', url, { body, headers: { 'Idempotency-Key': key } }));
    } catch (error) {
      if (error instanceof ApiError && OUTDATED.includes(error.problem.code)) await onOutdated();
      mark(faultsOf(error, form));
      throw explained(error);
    }
  };
  const verb = needsApproval ? 'Request approval' : label;
  return (
    <FormDialog
      title={label}
      action={title || count === 0 ? verb : `${verb} (${counted(count, 'record')})`}
      danger={action.dangerous}
      disabled={!outlook.isCurrent || count === 0}
      width={480}
      onSubmit={start}
      onClose={onClose}
    >
      {action.description && <span>{action.description}</span>}
      <div ref={fields}>
        <div className="action-fields" ref={markFirstInput}>
          {form.map((field) => (
            <FormInput
              key={field.name}
              field={field}
              of={{ resource: resource.name, action: action.name }}
              entry={entries.get(field.name) ?? null}
              error={faults.get(field.name)}
              onChange={(entry) => {
                setEntries(new Map(entries).set(field.name, entry));
                setFaults(new Map([...faults].filter(([name]) => name !== field.name)));
              }}
            />
          ))}
          <ReasonInput
            className="field-input"
            label="Reason"
            description={`Optional, for ${needsApproval ? 'the approver and ' : ''}the audit log`}
            value={reason}
            onChange={setReason}
          />
        </div>
      </div>
      {sets.length > 0 && (
        <div>
          <span className="dim">It sets</span>
          <SetsList resource={resource} sets={sets} email={email} answerTo={() => 'your answer'} />
        </div>
      )}
      <OutlookNote resource={resource} action={action} outlook={outlook} title={title} />
    </FormDialog>
  );
}
