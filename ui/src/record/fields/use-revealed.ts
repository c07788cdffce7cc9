import { useState } from 'react';
import { isDocumentFormat } from '../../../../src/ui-contract';
import type { Field } from '../../api/types';
import { type Document, documentPath } from '../../documents/document';
import { loadTimeline } from '../state/load-timeline';
import type { RecordRef, Values } from '../state/use-record';

/** The masked documents of a record that the user has given a reason to see, the latest first. */
export interface Revealed {
  readonly documents: readonly Document[];
  readonly has: (field: Field) => boolean;
  /** With no reason, it hides the document again. */
  readonly set: (field: Field, reason?: string) => void;
}

/** An address is revealed as any other value is. */
export const opensInViewer = ({ format }: Field): boolean => isDocumentFormat(format) && format.holds !== 'url';

/** Like a revealed value, they are gone as soon as the record is read with other values. */
export function useRevealed(record: RecordRef, values: Values | undefined): Revealed {
  const [held, setHeld] = useState<{ readonly among?: Values; readonly documents: Document[] }>({ documents: [] });
  const documents = held.among === values ? held.documents : [];
  const pathOf = ({ name }: Field): string => `${documentPath(record.resource, record.key, name)}/reveal`;
  // The document matters more than its line in the timeline.
  const onLogged = (): void => void loadTimeline(record).catch(() => undefined);
  return {
    documents,
    has: (field) => documents.some(({ id }) => id === pathOf(field)),
    set(field, reason) {
      const path = pathOf(field);
      const added = reason === undefined ? [] : [{ id: path, name: field.label, from: { path, reason, onLogged } }];
      setHeld({ among: values, documents: [...added, ...documents.filter(({ id }) => id !== path)] });
    },
  };
}
