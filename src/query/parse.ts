import { z } from 'zod';
import { didYouMean, Problem, quote, toPointer } from './problem.js';

type Issue = z.core.$ZodIssue;

const MOST_UNKNOWN_KEYS = 10;

const NOUNS: Readonly<Record<string, string>> = {
  array: 'an array',
  object: 'an object',
  record: 'an object',
  string: 'a string',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
};

function suggest(given: unknown, known: readonly string[]): string {
  const near = typeof given === 'string' ? didYouMean(given, known) : undefined;
  return near ?? `Use one of: ${known.join(', ')}.`;
}

/** Options are written in code, so they may hold what JSON cannot. */
function shown(given: unknown): string {
  if (typeof given === 'function') return 'a function';
  try {
    return JSON.stringify(given).slice(0, 80);
  } catch {
    return typeof given === 'object' ? 'an object' : `a ${typeof given}`;
  }
}

/** Words an issue. A hint, if there is one, follows on a second line. Each unknown key has a paragraph. */
function describe(issue: z.core.$ZodRawIssue): string | undefined {
  const name = issue.path?.findLast((part) => typeof part === 'string');
  const subject = name === undefined ? 'The value' : quote(name);
  switch (issue.code) {
    case 'unrecognized_keys': {
      const known = issue.inst instanceof z.ZodObject ? Object.keys(issue.inst.shape) : [];
      const unknown = (key: string): string =>
        `Unknown key ${JSON.stringify(key.slice(0, 80))}.${known.length > 0 ? `\n${suggest(key, known)}` : ''}`;
      return issue.keys.slice(0, MOST_UNKNOWN_KEYS).map(unknown).join('\n\n');
    }
    case 'invalid_value': {
      const problem = issue.input === undefined ? 'is required' : `cannot be ${shown(issue.input)}`;
      return `${subject} ${problem}.\n${suggest(issue.input, issue.values.map(String))}`;
    }
    case 'invalid_type':
      return issue.input === undefined
        ? `${subject} is required.`
        : `${subject} must be ${NOUNS[issue.expected] ?? issue.expected}.`;
    default:
      return undefined;
  }
}

/** How far an input is from one branch of a union, judged at its own level only. */
function misfit(issues: readonly Issue[]): number {
  return issues.reduce((sum, issue) => {
    if (issue.code === 'unrecognized_keys' && issue.path.length === 0) return sum + issue.keys.length;
    return issue.code === 'invalid_type' && issue.path.length === 0 ? Infinity : sum;
  }, 0);
}

/** Unknown keys come first, since one explains the missing key beside it. A union is read as its nearest branch. */
function* problemsOf(issues: readonly Issue[], above: readonly PropertyKey[]): Generator<Problem> {
  const isUnknownKey = ({ code }: Issue): boolean => code === 'unrecognized_keys';
  for (const issue of [...issues.filter(isUnknownKey), ...issues.filter((one) => !isUnknownKey(one))]) {
    const path = [...above, ...issue.path];
    const branches = issue.code === 'invalid_union' ? issue.errors : [];
    const [nearest] = branches.filter((branch) => misfit(branch) < Infinity).sort((a, b) => misfit(a) - misfit(b));
    if (nearest) yield* problemsOf(nearest, path);
    else
      for (const [index, paragraph] of issue.message.split('\n\n').entries()) {
        const [detail = '', hint] = paragraph.split('\n');
        const key = issue.code === 'unrecognized_keys' ? issue.keys.slice(index, index + 1) : [];
        yield new Problem(400, codeOf(issue, path), detail, { pointer: toPointer([...path, ...key]), hint });
      }
  }
}

function codeOf(issue: Issue, path: readonly PropertyKey[]): string {
  if (issue.code === 'unrecognized_keys') return 'unknown_key';
  return issue.code === 'invalid_value' && path.at(-1) === 'operator' ? 'unknown_operator' : 'invalid_request';
}

const MANY_PARTS = 1000;

function hasManyParts(input: unknown): boolean {
  const parts = [input];
  for (const part of parts) {
    if (typeof part !== 'object' || part === null) continue;
    for (const child of Object.values(part)) if (parts.push(child) > MANY_PARTS) return true;
  }
  return false;
}

function safeParse<Output>(schema: z.ZodType<Output>, input: unknown): z.ZodSafeParseResult<Output> {
  // Seeing every fault picks the best one to report, but a megabyte of faults would take gigabytes to describe.
  const context = { error: describe, abortEarly: hasManyParts(input) };
  return schema.safeParse(input, context);
}

/** Checks input against a schema, and reports the first fault as a problem that points at it. */
export function parseWith<Output>(schema: z.ZodType<Output>, input: unknown): Output {
  const result = safeParse(schema, input);
  if (result.success) return result.data;
  const [first] = problemsOf(result.error.issues, []);
  throw first ?? new Error('A failed parse has no issues.');
}

/** Like `parseWith`, but gives every fault. */
export function problemsWith(schema: z.ZodType, input: unknown): Problem[] {
  return [...problemsOf(safeParse(schema, input).error?.issues ?? [], [])];
}
