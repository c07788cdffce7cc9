import type { ReactNode } from 'react';
import type { UploadDescription } from '../../../src/ui-contract';
import type { Document } from '../documents/document';
import { DocumentViewer } from '../documents/document-viewer';
import type { Run } from './runs';

function filesOf({ id, form, input }: Run): Document[] {
  return form.flatMap(({ name: field, type }) => {
    const file = input[field] as UploadDescription | null;
    if (!file || (type !== 'file' && type !== 'image')) return [];
    const path = `/action-runs/${id}/documents/${encodeURIComponent(field)}`;
    return { id: file.upload, name: file.name, size: file.size, from: { path } };
  });
}

/** The files that were given in a run's form. */
export function RunFiles({ run }: { readonly run: Run }): ReactNode {
  return <DocumentViewer documents={filesOf(run)} />;
}
