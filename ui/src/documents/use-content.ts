import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { cutShort, request } from '../api/client';
import { SERVED } from '../browser/served';
import type { Document, Kept } from './document';

/** A larger document is loaded only when the user asks for it. */
const LOADED_AT_ONCE = 25 * 1024 * 1024;

export type Content =
  | { readonly kind: 'image'; readonly source: Blob | string }
  | { readonly kind: 'pdf'; readonly source: Blob }
  /** `elsewhere` is on a site from which the page may load nothing. */
  | { readonly kind: 'other' | 'large' | 'elsewhere' };

export async function requestDocument({ path, reason, onLogged }: Kept, signal?: AbortSignal): Promise<Response> {
  const response = await (reason === undefined
    ? request('GET', path, { signal })
    : request('POST', path, { signal, body: { reason } }));
  onLogged?.();
  return response;
}

export function bodyOf(response: Response, signal?: AbortSignal): Promise<Blob> {
  return response.blob().catch((error: unknown) => cutShort(error, signal));
}

async function fromAnswer(response: Response, anySize: boolean, signal: AbortSignal): Promise<Content> {
  const type = response.headers.get('content-type') ?? '';
  // An SVG is not among them: from a `blob:` address it would run in our origin, if the user opened it in a tab.
  const isImage = /^image\/(png|jpeg|gif|webp|avif|bmp)\b/.test(type);
  const isShown = isImage || type.startsWith('application/pdf');
  if (isShown && (anySize || !(Number(response.headers.get('content-length')) > LOADED_AT_ONCE)))
    return { kind: isImage ? 'image' : 'pdf', source: await bodyOf(response, signal) };
  await response.body?.cancel();
  return { kind: isShown ? 'large' : 'other' };
}

async function load({ from, size = 0 }: Document, anySize: boolean, signal: AbortSignal): Promise<Content> {
  if (size > LOADED_AT_ONCE && !anySize) return { kind: 'large' };
  if ('path' in from) return fromAnswer(await requestDocument(from, signal), anySize, signal);
  if (!SERVED.documentOrigins.includes(new URL(from.url).origin)) return { kind: 'elsewhere' };
  if (from.isImage) return { kind: 'image', source: from.url };
  const response = await fetch(from.url, { signal, credentials: 'omit', referrerPolicy: 'no-referrer' });
  if (!response.ok) throw new Error(`Its site answered with status ${response.status}.`);
  return fromAnswer(response, anySize, signal);
}

/** Each load is a view in the audit log, so nothing is loaded again by itself, and nothing is kept once it is left. */
export function useContent(document: Document, anySize: boolean): UseQueryResult<Content> {
  return useQuery({
    queryKey: ['document', document.id, anySize],
    queryFn: ({ signal }) => load(document, anySize, signal),
    staleTime: Infinity,
    gcTime: 0,
    retry: false,
  });
}
