import { Button, Skeleton } from '@mantine/core';
import { IconHourglass } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import type { Value, WaitingRequest } from '../../../../src/ui-contract';
import { APPROVALS } from '../../actions/runs';
import { ErrorNote } from '../../kit/states';
import { Moment } from '../../values/moment';
import type { Strand } from '../state/load-timeline';
import { failureOf, type Screen } from '../state/screen';
import type { RecordRef, Values } from '../state/use-record';
import { HistoryEntry } from './history-entry';
import { NoteEntry } from './note-entry';
import { NoteForm } from './note-form';
import { addNote, type Entry, useTimeline } from './use-timeline';
import './timeline.css';

/** It stays on top however old it is, so that nobody asks a second time. */
function Waiting({ request }: { readonly request: WaitingRequest }): ReactNode {
  const { id, label, requested_by: by, created_at: at } = request;
  return (
    <li className="waiting">
      <div className="note" data-tone="amber" role="status">
        <IconHourglass />
        <span>
          “{label}” is waiting for approval. Requested by {by.email} <Moment at={at} />{' '}
          {id && (
            <Link className="link" href={`${APPROVALS}/${id}`}>
              See the request
            </Link>
          )}
        </span>
      </div>
    </li>
  );
}

/** Goes back from the record as it is now, so that each past amount is shown in the currency of its time. */
function drawEntries(record: RecordRef, entries: readonly Entry[], now: Values): ReactNode[] {
  let before = now;
  return entries.map((entry) => {
    if (entry.kind === 'note') return <NoteEntry key={entry.id} record={record} note={entry} />;
    const valuesAt = (side: 'before' | 'after'): Values => ({
      ...before,
      ...Object.fromEntries(entry.changes.map((change) => [change.field, change[side] as Value])),
    });
    const after = valuesAt('after');
    before = valuesAt('before');
    const key = JSON.stringify([entry.occurred_at, entry.action, entries.length - entries.indexOf(entry)]);
    return <HistoryEntry key={key} resource={record.resource} {...{ entry, before, after, now }} />;
  });
}

interface Props {
  readonly record: RecordRef;
  readonly title: string;
  readonly screen: Screen;
}

/** Notes, changes, actions and waiting approvals, newest first. */
export function Timeline({ record, title, screen }: Props): ReactNode {
  const [strand, setStrand] = useState<Strand>('timeline');
  const { entries, error, isLoading, loadMore } = useTimeline(record, screen, strand);
  const isAll = strand === 'timeline';
  const waiting = (isAll && screen.approvals) || [];
  return (
    <section aria-label="Timeline" className="record-timeline">
      <header className="record-heading">
        <h2 className="section-title grow">Timeline</h2>
        <button
          type="button"
          className="quiet"
          aria-pressed={!isAll}
          data-on={!isAll || undefined}
          onClick={() => setStrand(isAll ? 'notes' : 'timeline')}
        >
          Only notes
        </button>
      </header>
      <NoteForm record={record} title={title} onAdd={(text) => addNote(record, text)} />
      {failureOf(screen, 'approvals') && <p className="dim">Waiting requests cannot be checked for now.</p>}
      <ol className="history">
        {waiting.toReversed().map((request, index) => (
          <Waiting key={index} request={request} />
        ))}
        {entries && drawEntries(record, entries, screen.values)}
      </ol>
      {!entries && !error && <Skeleton h={10} w={160} />}
      {entries?.length === 0 && waiting.length === 0 && (
        <p className="dim">
          {isAll ? 'Notes, and what is done to this record in Backroom, are listed here.' : 'No notes yet.'}
        </p>
      )}
      <ErrorNote error={error} />
      {loadMore && (
        <Button variant="default" loading={isLoading} onClick={loadMore}>
          {entries ? 'Show older' : 'Try again'}
        </Button>
      )}
    </section>
  );
}
