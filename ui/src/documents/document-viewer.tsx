import { type ReactNode, useState } from 'react';
import { ErrorBoundary } from '../kit/error-boundary';
import { FileName } from '../values/document-value';
import type { Document } from './document';
import { DocumentFrame } from './document-frame';
import './documents.css';

/** Shows one document at a time, so that only those which the user looks at are loaded and logged. */
export function DocumentViewer({ documents }: { readonly documents: readonly Document[] }): ReactNode {
  const [chosen, choose] = useState<string>();
  const document = documents.find(({ id }) => id === chosen) ?? documents[0];
  if (!document) return null;
  return (
    <section className="documents" aria-label="Documents">
      {documents.length > 1 && (
        <div className="document-choices">
          {documents.map(({ id, name }) => (
            <button
              key={id}
              type="button"
              className="quiet"
              aria-pressed={id === document.id}
              onClick={() => choose(id)}
            >
              <FileName name={name} />
            </button>
          ))}
        </div>
      )}
      <ErrorBoundary key={document.id}>
        <DocumentFrame
          document={document}
          title={<FileName name={documents.length > 1 ? undefined : document.name} size={document.size} />}
        />
      </ErrorBoundary>
    </section>
  );
}
