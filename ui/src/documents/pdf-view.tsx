import type { PDFDocumentProxy, PDFPageProxy } from 'pdfjs-dist';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import type { PageProps } from './image-view';
import { openPdf } from './open-pdf';
import { Sheet } from './sheet';
import { drawnSize } from './view';

/** A phone's browser draws nothing on a larger canvas. */
const MOST_PIXELS = 16_000_000;
const DAMAGED = 'The PDF is damaged.';

interface Props extends PageProps<Blob> {
  readonly onPages: (pages: number) => void;
}

function usePdf({ source, onPages, onFault }: Props): PDFDocumentProxy | undefined {
  const [pdf, setPdf] = useState<PDFDocumentProxy>();
  useEffect(() => {
    let isLeft = false;
    const opening = source.arrayBuffer().then(openPdf);
    opening
      .then(({ promise }) => promise)
      .then(
        (opened) => {
          if (isLeft) return;
          setPdf(opened);
          onPages(opened.numPages);
        },
        (error: unknown) => {
          if (!isLeft) onFault((error as Error).name === 'PasswordException' ? 'The PDF needs a password.' : DAMAGED);
        },
      );
    return () => {
      isLeft = true;
      void opening.then((task) => task.destroy());
    };
  }, [source, onPages, onFault]);
  return pdf;
}

export function PdfView(props: Props): ReactNode {
  const { name, view, frameWidth, onFault } = props;
  const pdf = usePdf(props);
  const [page, setPage] = useState<PDFPageProxy>();
  const [text, setText] = useState('');
  const holder = useRef<HTMLDivElement>(null);
  useEffect(() => {
    let isLeft = false;
    const turn = async (opened: PDFDocumentProxy): Promise<void> => {
      const next = await opened.getPage(view.page);
      const { items } = await next.getTextContent();
      if (isLeft) return;
      setPage(next);
      setText(items.map((item) => ('str' in item ? item.str : '')).join(' '));
    };
    if (pdf) turn(pdf).catch(() => isLeft || onFault(DAMAGED));
    return () => void (isLeft = true);
  }, [pdf, view.page, onFault]);

  const size = page && drawnSize(page.getViewport({ scale: 1 }), view, frameWidth);
  const width = size?.width;
  useEffect(() => {
    if (!page || !width) return;
    const natural = page.getViewport({ scale: 1 });
    const most = Math.sqrt(MOST_PIXELS / (natural.width * natural.height));
    const viewport = page.getViewport({ scale: Math.min((width / natural.width) * devicePixelRatio, most) });
    // The last drawing stays until this one is whole.
    const canvas = Object.assign(document.createElement('canvas'), { width: viewport.width, height: viewport.height });
    const drawing = page.render({ canvas, viewport });
    drawing.promise.then(
      () => holder.current?.replaceChildren(canvas),
      (error: unknown) => (error as Error).name === 'RenderingCancelledException' || onFault(DAMAGED),
    );
    return () => drawing.cancel();
  }, [page, width, onFault]);
  return (
    <Sheet size={size} turns={view.turns}>
      <div ref={holder} role="img" aria-label={`${name}, page ${view.page}. ${text}`} />
    </Sheet>
  );
}
