import { parseExactJson } from '../../../src/ui-contract';
import { cutShort, request } from './client';

/**
 * Sends a read whose answer is one JSON document a line, and gives each as soon as it has come.
 * It fails if the answer ends before its last line, `{"end":true}`.
 */
export async function* readLines<Line>(path: string, body: unknown, signal: AbortSignal): AsyncGenerator<Line, void> {
  const response = await request('POST', path, { body, signal, headers: { Accept: 'application/x-ndjson' } });
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = '';
  let isWhole = false;
  while (reader) {
    const { done, value } = await reader.read().catch((error: unknown) => cutShort(error, signal));
    if (done) break;
    const [first = '', ...others] = value.split('\n');
    const lines = [unfinished + first, ...others];
    unfinished = lines.pop() ?? '';
    for (const line of lines.map((text) => parseExactJson(text))) {
      if ((line as { end?: true }).end) isWhole = true;
      else yield line as Line;
    }
  }
  if (!isWhole) cutShort(signal.reason, signal);
}
