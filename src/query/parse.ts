import { z } from 'zod';
import { didYouMean, Problem, quote, toPointer } from './problem.js';

type Issue = z.core.$ZodIssue;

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

/** Words an issue. A hint, if there is one, follows on a second line. */
function describe(issue: z.core.$ZodRawIssue): string | undefined {
  const name = issue.path?.findLast((part) => typeof part === 'string');
  const subject = name === undefined ? 'The value' : quote(name);
  switch (issue.code) {
    case 'unrecognized_keys': {
      const key = issue.keys[0] ?? '';
      const known = issue.inst instanceof z.ZodObject ? Object.keys(issue.inst.shape) : [];
      return `Unknown key ${JSON.stringify(key.slice(0, 80))}.${known.length > 0 ? `\n${suggest(key, known)}` : ''}`;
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

/** The issue to report: an unknown key explains the missing one beside it, and a union is read as its nearest branch. */
function cause(issues: readonly Issue[], path: readonly PropertyKey[]): { issue: Issue; path: readonly PropertyKey[] } {
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  if (!issue) throw new Error('A failed parse has no issues.');
  const here = [...path, ...issue.path];
  if (issue.code === 'unrecognized_keys') return { issue, path: [...here, ...issue.keys.slice(0, 1)] };
  if (issue.code !== 'invalid_union') return { issue, path: here };
  const [nearest] = issue.errors.filter((branch) => misfit(branch) < Infinity).sort((a, b) => misfit(a) - misfit(b));
  return nearest ? cause(nearest, here) : { issue, path: here };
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

/** Checks input against a schema, and reports the first fault as a problem that points at it. */
export function parseWith<Output>(schema: z.ZodType<Output>, input: unknown): Output {
  // Seeing every fault picks the best one to report, but a megabyte of faults would take gigabytes to describe.
  const context = { error: describe, abortEarly: hasManyParts(input) };
  const result = schema.safeParse(input, context);
  if (result.success) return result.data;
  const { issue, path } = cause(result.error.issues, []);
  const [detail = '', hint] = issue.message.split('\n');
  throw new Problem(400, codeOf(issue, path), detail, { pointer: toPointer(path), hint });
}
