import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { create as contentDisposition } from 'content-disposition';
import { Problem } from '../../../query/problem.js';
import type { Destination } from './write-file.js';

async function drained(response: ServerResponse, signal: AbortSignal, stallMs: number): Promise<void> {
  const stall = new AbortController();
  const timer = setTimeout(() => stall.abort(), stallMs);
  try {
    await once(response, 'drain', { signal: AbortSignal.any([signal, stall.signal]) });
  } catch (error) {
    signal.throwIfAborted();
    if (!stall.signal.aborted) throw error;
    throw new Problem(408, 'download_stalled', `The download stood still for ${stallMs} ms.`, {
      limit: 'exportStallMs',
    });
  } finally {
    clearTimeout(timer);
  }
}

/**
 * Resets the connection, so that the client sees a failed download. Over HTTP/1.0, which some proxies speak, a normal
 * close would mean that the file is complete.
 */
function breakOff(response: ServerResponse): void {
  try {
    response.socket?.resetAndDestroy();
  } catch {
    // TLS and pipes have no reset.
    response.destroy();
  }
}

/** Answers with the file that `produce` writes. A failure before the first byte is left to become a problem document. */
export async function sendFile(
  response: ServerResponse,
  stallMs: number,
  produce: (destination: Destination) => Promise<unknown>,
): Promise<void> {
  try {
    await produce({
      begin({ name, contentType }) {
        response.setHeader('Content-Type', contentType);
        response.setHeader('Content-Disposition', contentDisposition(name));
        response.setHeader('X-Accel-Buffering', 'no');
        response.flushHeaders();
      },
      async write(bytes, signal) {
        signal.throwIfAborted();
        if (!response.write(bytes)) await drained(response, signal, stallMs);
      },
    });
    response.end();
  } catch (error) {
    if (response.headersSent) breakOff(response);
    throw error;
  }
}
