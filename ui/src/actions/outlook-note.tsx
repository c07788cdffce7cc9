import { Loader } from '@mantine/core';
import { IconAlertTriangle, IconUserCheck } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { refresh, useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { useRecordNames } from '../filters/record-names';
import { filterWords } from '../filters/words';
import { ErrorNote } from '../kit/states';
import { useTimeZone } from '../session/time-zone';
import { counted } from '../values/numbers';
import { formatDuration } from '../values/times';
import type { Action } from './runs';
import type { Outlook } from './use-preview';

interface Props {
  readonly resource: Resource;
  readonly action: Action;
  readonly outlook: Outlook;
  /** Of the record, on its own page. */
  readonly title: string | undefined;
}

/** What confirming would do: to how many records, and whether at once. */
export function OutlookNote({ resource, action, outlook: { preview, error }, title }: Props): ReactNode {
  const [resources, zone] = [useResources(), useTimeZone()];
  const nameOf = useRecordNames(resource, [action.when]);
  if (error) {
    return (
      <div>
        <ErrorNote error={error} />
        <button type="button" className="quiet" onClick={() => void refresh('action-preview')}>
          Try again
        </button>
      </div>
    );
  }
  if (!preview) {
    return (
      <div className="note outlook" data-tone="plain" role="status">
        <Loader size={15} color="gray" /> Counting the records…
      </div>
    );
  }
  const { count, not_applicable: others, needs_approval: needed } = preview;
  const { approval, dangerous, when } = action;
  const isGrave = dangerous && count > 0;
  return (
    <div className="outlooks" role="status">
      <div className="note outlook" data-tone={isGrave ? 'red' : 'plain'}>
        {isGrave && <IconAlertTriangle />}
        <div>
          <strong className="figures">
            {count > 0
              ? `Runs on ${title ? `“${title}”` : counted(count, 'record')}.`
              : `Does not apply to ${title ? 'this record' : 'any of the selected records'}.`}
          </strong>
          {isGrave && ' There is no undo.'}
          {count > 0 && others > 0 && <div>Leaves out {counted(others, 'record')} that it does not apply to.</div>}
          {others > 0 && when && <div>It applies where {filterWords(when, resource, resources, zone, nameOf)}.</div>}
        </div>
      </div>
      {approval && count > 0 && needed !== false && (
        <div className="note outlook" data-tone="amber">
          <IconUserCheck />
          <div>
            <strong>
              {needed ? 'Needs approval' : 'May need approval'}
              {approval.description && `: ${approval.description}`}
            </strong>
            <div>
              {needed
                ? `Nothing is done unless a colleague approves within ${formatDuration(approval.expires_in_hours * 3600)}.`
                : 'That depends on what you fill in.'}
            </div>
          </div>
        </div>
      )}
      {approval && count > 0 && needed === false && (
        <span className="dim">No approval is needed: it runs at once.</span>
      )}
    </div>
  );
}
