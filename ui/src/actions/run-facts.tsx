import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { UploadDescription } from '../../../src/ui-contract';
import { useResources } from '../api/queries';
import { listPath } from '../routes/paths';
import { FileName } from '../values/document-value';
import { Moment } from '../values/moment';
import { counted, formatNumber } from '../values/numbers';
import { formatDay, formatDuration } from '../values/times';
import { SetsList, withStored } from './assigned-value';
import { RecordLink } from './run-results';
import type { FormField, Result, Run } from './runs';

function InputValue({ field, value }: { readonly field: FormField; readonly value: unknown }): ReactNode {
  if (value === null)
    return <span className="dim">{field.type === 'record' ? 'Left blank, or hidden from you' : 'Left blank'}</span>;
  if (field.resource) return <RecordLink resource={field.resource} record={value as Result} />;
  if (field.max_bytes !== undefined) return <FileName {...(value as UploadDescription)} />;
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  if (field.type === 'integer' || field.type === 'decimal') return formatNumber(text);
  if (field.type === 'date') return formatDay(text);
  return field.choices?.find((choice) => choice.value === text)?.label ?? text;
}

function Fact({ label, children }: { readonly label: string; readonly children: ReactNode }): ReactNode {
  return children ? (
    <div>
      <dt className="dim">{label}</dt>
      <dd>{children}</dd>
    </div>
  ) : null;
}

export function timeLeft(expiry: string): string {
  return `in ${formatDuration((Date.parse(expiry) - Date.now()) / 1000, Math.round)}`;
}

/** A run that awaits approval counts the records that were left out of it, too. */
export function sizeOf({ approval, counts }: Run): number {
  return approval && approval.state !== 'approved' ? counts.pending : counts.total;
}

/** What a run of a simple action sets, with its answers filled in. */
export function RunSets({ run }: { readonly run: Run }): ReactNode {
  const resource = useResources().get(run.resource);
  const answerTo = (name: string, unit: string | undefined): ReactNode => {
    const [field, value] = [run.form.find((one) => one.name === name), run.input[name] ?? null];
    if (!field && run.outdated) return 'the answer to a question that has since been removed';
    if (value === null && field?.type !== 'record') return 'what it is now';
    const chosen = field?.choices?.find((choice) => choice.value === value);
    return field ? (
      <>
        {chosen ? withStored(chosen.label, chosen.value) : <InputValue field={field} value={value} />}
        {unit && ` ${unit}`}
      </>
    ) : (
      'a record that is hidden from you'
    );
  };
  return (
    resource && (
      <SetsList resource={resource} sets={run.sets ?? []} email={run.requested_by.email} answerTo={answerTo} />
    )
  );
}

/** Who asked for what, with which input, and who decided. */
export function RunFacts({ run }: { readonly run: Run }): ReactNode {
  const resource = useResources().get(run.resource);
  const { approval } = run;
  return (
    <dl className="run-facts">
      <Fact label="Requested by">
        {run.requested_by.email} <Moment at={run.created_at} />
      </Fact>
      <Fact label="Action">
        {run.label}, on {counted(sizeOf(run), 'record')} of{' '}
        {resource ? (
          <Link className="link" href={listPath(resource.name)}>
            {resource.label}
          </Link>
        ) : (
          run.resource
        )}
      </Fact>
      {run.form.map((field) => (
        <Fact key={field.name} label={field.label}>
          <InputValue field={field} value={run.input[field.name]} />
        </Fact>
      ))}
      <Fact label="Sets">{Boolean(run.sets?.length) && <RunSets run={run} />}</Fact>
      <Fact label="Reason">{run.reason}</Fact>
      <Fact label="Approval rule">{approval?.rule}</Fact>
      {approval?.state === 'pending' && (
        <Fact label="Expires">
          {timeLeft(approval.expires_at)} <Moment at={approval.expires_at} />
        </Fact>
      )}
      {approval?.decided_by && approval.decided_at && (
        <Fact label={approval.state === 'rejected' ? 'Rejected by' : 'Approved by'}>
          {approval.decided_by.email} <Moment at={approval.decided_at} />
        </Fact>
      )}
      <Fact label="Comment">{approval?.comment}</Fact>
      <Fact label="Ended">{run.finished_at && <Moment at={run.finished_at} />}</Fact>
    </dl>
  );
}
