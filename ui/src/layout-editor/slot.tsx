import { lazy, type ReactNode, Suspense } from 'react';
import { useStore } from '../browser/store';
import { editedPart } from '../kit/edit-layout';

const LayoutEditor = lazy(async () => ({ default: (await import('./layout-editor')).LayoutEditor }));

/** The editor's place beside the page. Its code is fetched when it is first opened. */
export function LayoutEditorSlot(): ReactNode {
  const part = useStore(editedPart);
  return <Suspense>{part && <LayoutEditor part={part} />}</Suspense>;
}
