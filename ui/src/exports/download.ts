import type { Download, ExportRequest, FileOptions } from '../../../src/ui-contract';
import { api, ApiError, resourceUrl } from '../api/client';
import { SERVED } from '../browser/served';
import { toast } from '../kit/toasts';
import { counted } from '../values/numbers';

const POLL_MS = { first: 150, longest: 2000 };

/** Polls until the download has left `state`, and throws its problem if it failed. */
async function after(state: Download['state'], path: string): Promise<Download> {
  for (let pause = POLL_MS.first; ; pause = Math.min(pause * 1.5, POLL_MS.longest)) {
    const download = await api<Download>('GET', path);
    if (download.problem) throw new ApiError(download.problem.status, download.problem);
    if (download.state !== state) return download;
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}

/**
 * Has the browser itself fetch the file, which so goes to disk without passing through the page. The page cannot see
 * that answer, so it asks the server how it went. Resolves once the file has begun, and tells of its end in a toast.
 */
export async function download(resource: string, body: ExportRequest, options: FileOptions): Promise<void> {
  const downloads = `${resourceUrl(resource)}/downloads`;
  const { id } = await api<Download>('POST', `${downloads}?${new URLSearchParams(options)}`, { body });
  const path = `${downloads}/${id}`;
  Object.assign(document.createElement('a'), { href: `${SERVED.base}/api${path}/file`, download: '' }).click();
  await after('waiting', path);
  after('running', path).then(
    ({ rows }) => toast(`Exported ${counted(rows ?? 0, 'record')}`),
    (error: unknown) => {
      const isCancelled = error instanceof ApiError && error.problem.code === 'client_left';
      toast(isCancelled ? new Error('The download was stopped before the file was whole.') : (error as Error));
    },
  );
}
