import { nestsDeeperThan, parseExactJson, type Value } from '../../../query/exact-json.js';
import { limitExceeded, type Limits } from '../../../query/limits.js';
import { Problem } from '../../../query/problem.js';

const UTF8 = new TextDecoder('utf-8', { fatal: true });
/**
 * Finds JSON escapes. Every one is matched, so that the second half of an escaped backslash is never taken for the
 * start of another. The group captures those that PostgreSQL cannot store: NUL and lone surrogates.
 */
const ESCAPE = /\\ud[89ab]..\\ud[c-f]..|(\\u0000|\\ud[89a-f]..)|\\./gi;

/** One level of a filter nests JSON at most four deep: a group, its expressions, a condition and its values. */
function deepestNeeded({ depth, relations }: Limits): number {
  return 4 * (depth + relations) + 16;
}

function decode(bytes: Uint8Array): string {
  try {
    return UTF8.decode(bytes);
  } catch {
    throw new Problem(400, 'invalid_json', 'The body is not valid UTF-8.');
  }
}

function parse(text: string): Value {
  try {
    return parseExactJson(text);
  } catch (error) {
    // Only the position is passed on, because the parser's message can quote the body, and so a password.
    const position = / at position \d+/.exec((error as Error).message)?.[0] ?? '';
    throw new Problem(400, 'invalid_json', `The body is not valid JSON${position}.`);
  }
}

export function parseBody(bytes: Uint8Array, limits: Limits): Value {
  const text = decode(bytes);
  if (text === '') return {};
  if (nestsDeeperThan(deepestNeeded(limits), text)) {
    throw limitExceeded('depth', `The body nests too deeply. Filter groups nest at most ${limits.depth} deep.`);
  }
  const value = parse(text);
  for (const [, unstorable] of text.includes('\\u') ? text.matchAll(ESCAPE) : []) {
    if (!unstorable) continue;
    const what = unstorable === '\\u0000' ? 'a NUL character' : 'half of a surrogate pair';
    throw new Problem(400, 'invalid_text', `The body holds ${what} (${unstorable}), which text cannot contain.`);
  }
  return value;
}
