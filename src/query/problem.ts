import { distance } from 'fastest-levenshtein';

export interface ProblemDetails {
  /** A JSON Pointer into the request body. */
  readonly pointer?: string;
  readonly hint?: string;
  /** Further members of the problem document. */
  readonly [member: string]: unknown;
}

/** An error that the caller can act on. Over HTTP it becomes an RFC 9457 problem document. */
export class Problem extends Error {
  override readonly name = 'Problem';

  constructor(
    readonly status: number,
    readonly code: string,
    detail: string,
    readonly details: ProblemDetails = {},
  ) {
    super(detail);
  }
}

/** Quotes a caller's text for a message, cut short so that a huge value is not echoed. */
export function quote(text: string): string {
  return `\`${text.length > 80 ? `${text.slice(0, 80)}…` : text}\``;
}

export function didYouMean(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = name.slice(0, 200).toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(wanted.length / 3)) + 1;
  for (const candidate of candidates) {
    const edits = distance(wanted, candidate.toLowerCase());
    if (edits < bestDistance) [best, bestDistance] = [candidate, edits];
  }
  return best === undefined ? undefined : `Did you mean ${quote(best)}?`;
}

export function toPointer(path: readonly PropertyKey[]): string {
  return path.map((part) => `/${String(part).replaceAll('~', '~0').replaceAll('/', '~1')}`).join('');
}

/** A pointer further into the request. What is not in the request has none. */
export function below(pointer: string | undefined, part: string): string | undefined {
  return pointer === undefined ? undefined : `${pointer}/${part}`;
}

/** The result of `step`, or nothing if it is refused. For defaults, which give way where a request would fail. */
export function attempt<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    if (error instanceof Problem) return undefined;
    throw error;
  }
}
