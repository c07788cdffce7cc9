import { Button } from '@mantine/core';
import { useElementSize } from '@mantine/hooks';
import { IconFile } from '@tabler/icons-react';
import { type KeyboardEvent, lazy, type ReactNode, Suspense, useCallback, useState } from 'react';
import { EmptyState, Loading, NotLoaded } from '../kit/states';
import type { Document } from './document';
import { DocumentTools } from './document-tools';
import { DownloadButton } from './download-button';
import { ImageView } from './image-view';
import { useContent } from './use-content';
import { FIRST_VIEW, KEYS, MOVES } from './view';

const PdfView = lazy(async () => ({ default: (await import('./pdf-view')).PdfView }));

const NOT_SHOWN = {
  other: 'Only images and PDFs are shown here. Download it to open it.',
  large: 'It is large, so it is loaded only if you ask.',
  elsewhere: 'It is on another site. Open it there.',
};

/** One document and its tools. `title` names it, or lets the user choose another. */
export function DocumentFrame({
  document,
  title,
}: {
  readonly document: Document;
  readonly title: ReactNode;
}): ReactNode {
  const [anySize, setAnySize] = useState(false);
  const [view, setView] = useState(FIRST_VIEW);
  const [fault, setFault] = useState<string>();
  const { data: content, error, refetch } = useContent(document, anySize);
  const { ref, width } = useElementSize();
  const onPages = useCallback((pages: number) => setView((last) => ({ ...last, pages })), []);
  const shown = !fault && content && 'source' in content ? content : undefined;
  const onKeyDown = (event: KeyboardEvent): void => {
    const move = KEYS[event.key];
    if (!move || !shown || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    setView(MOVES[move]);
  };
  const page = { name: document.name, view, frameWidth: width, onFault: setFault };
  const showAnyway = content?.kind === 'large' && (
    <Button variant="default" onClick={() => setAnySize(true)}>
      Show it
    </Button>
  );
  return (
    <div className="document-frame" onKeyDown={onKeyDown}>
      <div className="document-tools">
        <span className="grow">{title}</span>
        <span className="document-buttons">
          {shown && <DocumentTools view={view} onChange={setView} />}
          <DownloadButton document={document} />
        </span>
      </div>
      <div className="document-page" role="group" aria-label={document.name} tabIndex={0}>
        {/* It measures the room inside the padding and the scroll bar. */}
        <div ref={ref} />
        {!content && <NotLoaded error={error} title="The document could not be loaded" onRetry={refetch} />}
        {content && !shown && (
          <EmptyState icon={IconFile} title="It is not shown here" actions={showAnyway}>
            {'source' in content ? fault : NOT_SHOWN[content.kind]}
          </EmptyState>
        )}
        {shown?.kind === 'image' && <ImageView {...page} source={shown.source} />}
        {shown?.kind === 'pdf' && (
          <Suspense fallback={<Loading />}>
            <PdfView {...page} source={shown.source} onPages={onPages} />
          </Suspense>
        )}
      </div>
    </div>
  );
}
