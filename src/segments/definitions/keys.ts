import type { KeyInput, KeysContext, KeysFunction, Resource } from '../../catalog/model.js';
import { Problem, quote } from '../../query/problem.js';
import { parseScalar } from '../../query/scalars.js';

/** The parts of a key as canonical text, or undefined if they are not a key of the resource. */
export function parseKey({ key }: Resource, parts: readonly unknown[]): string[] | undefined {
  const texts = key.flatMap(({ type, choices }, index) => {
    const part = parts[index];
    const exact = typeof part === 'string' || typeof part === 'bigint' || Number.isSafeInteger(part);
    const text = exact
      ? parseScalar(type === 'json' || type === 'array' ? 'text' : type, String(part), 'UTC')
      : undefined;
    return text === undefined || (choices && !choices.includes(text)) ? [] : [text];
  });
  return parts.length === key.length && texts.length === key.length ? texts : undefined;
}

/** The keys that a segment's function gives, checked, a batch at a time. */
export async function* keyBatches(
  keys: KeysFunction,
  resource: Resource,
  context: KeysContext,
): AsyncGenerator<string[][]> {
  let batch: string[][] = [];
  const given: Iterable<KeyInput> | AsyncIterable<KeyInput> = await keys(context);
  for await (const input of given) {
    const key = parseKey(resource, [input].flat());
    if (!key) {
      throw new Problem(
        409,
        'invalid_key',
        `The function gave ${quote(String(input))}, which is not a key of ${quote(resource.name)}.`,
      );
    }
    if (batch.push(key) < 10_000) continue;
    context.signal.throwIfAborted();
    yield batch;
    batch = [];
  }
  yield batch;
}
