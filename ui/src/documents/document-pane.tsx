import type { ReactNode } from 'react';
import { type Resources, useResources } from '../api/queries';
import type { Resource, Row } from '../api/types';
import { ErrorNote } from '../kit/states';
import { documentsIn, isDocumentField } from './document';
import { DocumentViewer } from './document-viewer';
import { lendersTo, useRelatedDocuments } from './related-documents';

/** Whether a record of this resource may have documents to show: its own, or those of related records. */
export function hasDocuments(resource: Resource, resources: Resources): boolean {
  return resource.fields.some(isDocumentField) || lendersTo(resource, resources).length > 0;
}

interface Props {
  readonly record: { readonly resource: Resource; readonly key: string };
  /** Read with `previews: 'bytes'`. */
  readonly values: Row['values'];
}

/** A record's documents. It draws nothing if there are none. */
export function DocumentPane({ record: { resource, key }, values }: Props): ReactNode {
  const own = documentsIn(resource, resource.fields.filter(isDocumentField), { key, values });
  const { data: related = [], error } = useRelatedDocuments(resource, key, useResources());
  const documents = [...new Map([...own, ...related].map((one) => [one.id, one])).values()];
  if (documents.length === 0 && !error) return null;
  return (
    <div className="document-pane">
      <ErrorNote error={error} />
      <DocumentViewer documents={documents} />
    </div>
  );
}
