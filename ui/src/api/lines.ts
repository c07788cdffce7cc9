import { parseExactJson } from '../../../src/ui-contract';
import { request, unreachable } from './client';

/** Sends a read whose answer is one JSON document a line, and gives each as soon as it has come. */
export async function* readLines<Line>(path: string, body: unknown, signal: AbortSignal): AsyncGenerator<Line, void> {
  const response = await request('POST', path, { body, signal, headers: { Accept: 'application/x-ndjson' } });
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = '';
  while (reader) {
    const { done, value } = await reader.read().catch((error: unknown) => unreachable(error, signal));
    if (done) return;
    const [first = '', ...others] = value.split('\n');
    const lines = [unfinished + first, ...others];
    unfinished = lines.pop() ?? '';
    for (const line of lines) yield parseExactJson(line) as Line;
  }
}
