import { getDocument, GlobalWorkerOptions, type PDFDocumentLoadingTask } from 'pdfjs-dist/legacy/build/pdf.mjs';
import worker from 'pdfjs-dist/legacy/build/pdf.worker.min.mjs?url';
import jbig2 from 'pdfjs-dist/wasm/jbig2.wasm?url';
import openJpeg from 'pdfjs-dist/wasm/openjpeg.wasm?url';

GlobalWorkerOptions.workerSrc = worker;

/** For the two kinds of image that scanners put in a PDF. */
const DECODERS: Readonly<Record<string, string>> = { 'jbig2.wasm': jbig2, 'openjpeg.wasm': openJpeg };

/** PDF.js would look for its files by their own names, which the build has changed. */
class BuiltFiles {
  async fetch({ filename }: { readonly filename: string }): Promise<Uint8Array> {
    const address = DECODERS[filename];
    if (!address) throw new Error(`${filename} is not part of the build.`);
    return new Uint8Array(await (await fetch(address)).arrayBuffer());
  }
}

/** The pages are only ever drawn on a canvas, so none of a document's scripts, forms or links can act. */
export function openPdf(data: ArrayBuffer): PDFDocumentLoadingTask {
  return getDocument({
    data,
    BinaryDataFactory: BuiltFiles,
    useWorkerFetch: false,
    isEvalSupported: false,
    verbosity: 0,
  });
}
