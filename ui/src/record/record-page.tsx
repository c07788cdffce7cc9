import { Button } from '@mantine/core';
import { IconFileOff } from '@tabler/icons-react';
import { lazy, type ReactNode, Suspense, useRef, useState } from 'react';
import { Link } from 'wouter';
import { ApiError, isOutage } from '../api/client';
import { useResources } from '../api/queries';
import { DocumentPane } from './document-pane';
import { Page } from '../kit/page';
import { useShortcuts } from '../kit/shortcuts';
import { EmptyState, NotLoaded } from '../kit/states';
import type { Column } from '../list/columns';
import { keyLabel } from '../values/keys';
import { ConflictDialog } from './edit/conflict-dialog';
import { RecordForm } from './edit/record-form';
import { blankDraft } from './edit/use-draft';
import { useEditing } from './edit/use-editing';
import { FieldList } from './fields/field-list';
import { useRevealed } from './fields/use-revealed';
import { Memberships } from './memberships';
import { MissingPart } from './state/missing-part';
import { LeftQueue, QueueSteps } from './queue-steps';
import { RecordActions } from './record-actions';
import { RelatedRecords } from './related/related-records';
import { failureOf } from './state/screen';
import { type Queue, useOrigin, useQueue } from './state/use-queue';
import { recordColumns, type RecordRef, titleOf } from './state/use-record';
import { useScreen } from './state/use-screen';
import { Timeline } from './timeline/timeline';
import { useKeptFocus } from './state/use-kept-focus';

const KeyFigures = lazy(async () => ({ default: (await import('./key-figures')).KeyFigures }));

function Gone({ queue }: { readonly queue: Queue }): ReactNode {
  const back = (
    <Button component={Link} href={queue.href} variant="default">
      Back to {queue.label}
    </Button>
  );
  return (
    <EmptyState icon={IconFileOff} title="There is no such record" actions={back}>
      It may have been deleted, or be one that your role cannot see.
    </EmptyState>
  );
}

export function RecordPage({ record }: { readonly record: RecordRef }): ReactNode {
  const columns = recordColumns(useResources(), record.resource);
  const { screen, error, refetch } = useScreen(record, useOrigin());
  const data = screen?.values;
  const title = titleOf(record, data);
  const queue = useQueue(record, screen?.queue);
  const editing = useEditing(record, title, data);
  const { draft, conflict, slots } = editing;
  // A failed reload must not take a half-filled form off the screen, nor an outage the facts and a half-typed note.
  const values = draft ? (data ?? draft.base) : error && !isOutage(error) ? undefined : data;
  const revealed = useRevealed(record, values);
  const [focus, setFocus] = useState<string>();
  const editorOf = (column?: Column): (() => void) | undefined => {
    const isOpen = slots.some(({ open, property }) => open && (!column || column.property === property));
    if (!values || draft || !isOpen) return undefined;
    return () => {
      setFocus(column?.property);
      editing.setDraft(blankDraft(values));
    };
  };
  useShortcuts({ e: () => editorOf()?.() });
  const fields = useRef<HTMLElement>(null);
  useKeptFocus(!draft, () => fields.current);
  // Along a queue, the next record most likely has documents if this one has. Their room is kept, so that nothing jumps.
  const [hadDocuments, setHadDocuments] = useState(false);
  const lent = screen?.documents;
  if (lent && lent.length > 0 !== hadDocuments) setHadDocuments(!hadDocuments);
  const awaitsDocuments =
    record.resource.presentation.documents?.length !== 0 && hadDocuments && !lent && screen?.isLoading;
  const held = (draft?.entries.size ?? 0) > 0;
  const id = keyLabel(record.key);
  const isGone = error instanceof ApiError && error.status === 404;
  return (
    <Page
      title={title}
      parent={queue}
      status={title !== id && id.length < 14 && <span className="dim figures">{id}</span>}
      actions={
        <>
          {values && !draft && (
            <RecordActions record={record} title={title} queue={queue} applying={screen?.actions} onEdit={editorOf()} />
          )}
          <QueueSteps queue={queue} held={held} />
        </>
      }
    >
      {!values && (isGone ? <Gone queue={queue} /> : <NotLoaded error={error} onRetry={refetch} />)}
      {values && <LeftQueue queue={queue} held={held} />}
      {values && (
        <div className="page-body record">
          {isOutage(error) ? (
            <MissingPart record={record} what="The latest state of this record" error={error} />
          ) : (
            <MissingPart record={record} what={screen?.broken?.missing} error={screen?.broken?.error} />
          )}
          {screen && record.resource.presentation.figures?.[0] && (
            <Suspense fallback={<div className="key-figures" />}>
              <KeyFigures {...{ record, values, screen }} />
            </Suspense>
          )}
          <div className="record-grid" data-awaits-documents={awaitsDocuments || undefined}>
            <div className="record-facts">
              <section ref={fields} aria-label="Fields" tabIndex={-1}>
                {draft ? (
                  <RecordForm
                    resource={record.resource}
                    form={editing}
                    draft={draft}
                    focus={focus}
                    onDiscard={() => editing.setDraft(undefined)}
                  />
                ) : (
                  <FieldList
                    record={record}
                    columns={columns}
                    values={values}
                    editorOf={editorOf}
                    documents={revealed}
                  />
                )}
              </section>
              {screen && (
                <MissingPart record={record} what="Values from other tables" error={failureOf(screen, 'values')} />
              )}
              {screen && <Memberships record={record} screen={screen} />}
            </div>
            {screen && <DocumentPane {...{ record, values, screen }} revealed={revealed.documents} />}
            {screen && <RelatedRecords {...{ record, title, screen }} />}
            {screen && <Timeline key={record.key} {...{ record, title, screen }} />}
          </div>
        </div>
      )}
      {draft && conflict && <ConflictDialog editing={editing} draft={draft} conflict={conflict} />}
    </Page>
  );
}
