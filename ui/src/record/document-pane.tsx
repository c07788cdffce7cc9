import { type ReactNode, useEffect, useState } from 'react';
import { Link } from 'wouter';
import { SELF } from '../../../src/ui-contract';
import { withCuts } from '../api/left-out';
import { type Resources, useResources } from '../api/queries';
import type { Resource, Row } from '../api/types';
import { BLANK } from '../list/list-state';
import { writeAddress } from '../list/list-url';
import { MissingPart } from './state/missing-part';
import { errorOf, type Screen } from './state/screen';
import type { RecordRef, Values } from './state/use-record';
import { listPath } from '../routes/paths';
import { linkName } from '../values/value-view';
import { type Document, documentsIn, isDocumentField } from '../documents/document';
import { DocumentViewer } from '../documents/document-viewer';

/** Most records have no documents, and their pages must not jump to say that some may come. */
const QUIET_MS = 700;

interface Props {
  readonly record: RecordRef;
  /** Read with `previews: 'bytes'`. */
  readonly values: Values;
  readonly screen: Screen;
  readonly revealed: readonly Document[];
}

function lentIn({ documents = [] }: Screen, resources: Resources): Document[] {
  return documents.flatMap(({ resource: name, fields, data }) => {
    const lender = resources.get(name);
    if (!lender) return [];
    const shown = lender.fields.filter(isDocumentField).filter((field) => fields.includes(field.name));
    return (data as Row[]).flatMap((row) => {
      // A document with no name of its own would otherwise be called as every other record's is.
      const named = shown.map((field) => ({
        ...field,
        label: `${linkName(row.values[SELF] ?? null)}: ${field.label}`,
      }));
      return documentsIn(lender, named, { key: row.key, values: withCuts(row) });
    });
  });
}

function lendsTo(owner: Resource, { fields, relations }: Resource): boolean {
  const names = fields.filter(isDocumentField).flatMap(({ format }) => format.shown_on ?? []);
  return relations.some(({ name, target }) => target === owner.name && names.includes(name));
}

/** Whether the wait for `awaited` has gone on for a while. */
function useIsLate(awaited: string | undefined): boolean {
  const [late, setLate] = useState<string>();
  useEffect(() => {
    const timer = setTimeout(() => setLate(awaited), QUIET_MS);
    return () => clearTimeout(timer);
  }, [awaited]);
  return awaited !== undefined && late === awaited;
}

/** A record's documents. It draws nothing if there are none. */
export function DocumentPane({ record, values, screen, revealed }: Props): ReactNode {
  const { resource, key } = record;
  const resources = useResources();
  const labelOf = (name: string | undefined): string => resources.get(name ?? '')?.label ?? 'related records';
  const held = resource.fields.filter(isDocumentField);
  const chosen = resource.presentation.documents?.flatMap((name) => held.filter((field) => field.name === name));
  const own = documentsIn(resource, chosen ?? held, { key, values });
  const all = [...revealed, ...own, ...lentIn(screen, resources)];
  const documents = [...new Map(all.map((one) => [one.id, one])).values()];
  const failures = screen.failures.filter(({ part }) => part === 'documents');
  const isAwaited = chosen?.length !== 0 && screen.isLoading && !screen.documents && failures.length === 0;
  const isLate = useIsLate(isAwaited ? key : undefined);
  const awaited = isLate ? [...resources.values()].filter((other) => lendsTo(resource, other)) : [];
  if (documents.length + failures.length + awaited.length === 0) return null;
  return (
    <div className="document-pane">
      {awaited.length > 0 && (
        <span className="dim" role="status">
          Loading the documents of {awaited.map(({ label }) => label).join(', ')}…
        </span>
      )}
      {failures.map((failure, at) => (
        <MissingPart
          key={at}
          record={record}
          what={`The documents of ${labelOf(failure.resource)}`}
          error={errorOf(failure)}
        />
      ))}
      <DocumentViewer key={revealed[0]?.id} documents={documents} />
      {screen.documents?.map(
        ({ resource: name, data, more: filter }, at) =>
          filter && (
            <span key={at} className="dim">
              Only the documents of the first {data.length} {labelOf(name)} are here.{' '}
              <Link className="link" href={listPath(name, writeAddress({ state: { ...BLANK, filter } }))}>
                See them all
              </Link>
            </span>
          ),
      )}
    </div>
  );
}
