import type { ReactNode } from 'react';
import { type Screen, SELF } from '../../../src/ui-contract';
import { withCuts } from '../api/left-out';
import { useResources } from '../api/queries';
import type { Resource, Row } from '../api/types';
import { ErrorNote } from '../kit/states';
import { linkName } from '../values/value-view';
import { documentsIn, isDocumentField } from './document';
import { DocumentViewer } from './document-viewer';

interface Props {
  readonly record: { readonly resource: Resource; readonly key: string };
  /** Read with `previews: 'bytes'`. */
  readonly values: Row['values'];
  /** The documents of related records, or why they could not be loaded. */
  readonly lent: Screen['documents'];
  readonly error: Error | null;
}

/** A record's documents. It draws nothing if there are none. */
export function DocumentPane({ record: { resource, key }, values, lent = [], error }: Props): ReactNode {
  const resources = useResources();
  const own = documentsIn(resource, resource.fields.filter(isDocumentField), { key, values });
  const related = lent.flatMap(({ resource: name, fields, data }) => {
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
  const documents = [...new Map([...own, ...related].map((one) => [one.id, one])).values()];
  if (documents.length === 0 && !error) return null;
  return (
    <div className="document-pane">
      <ErrorNote error={error} />
      <DocumentViewer documents={documents} />
    </div>
  );
}
