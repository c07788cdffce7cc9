import { z } from 'zod';
import { didYouMean, quote } from '../../../query/problem.js';
import { StartupError } from './startup-error.js';

/** An object whose keys are all optional, and which offers the nearest name for one it does not know. */
export function optionsOf(shape: z.ZodRawShape): z.ZodType {
  const unknown = (key: string): string => `${quote(key)} is not known. ${didYouMean(key, Object.keys(shape)) ?? ''}`;
  const error = (issue: z.core.$ZodRawIssue): string | undefined =>
    issue.code === 'unrecognized_keys' ? issue.keys.map((key) => unknown(key).trim()).join(' ') : undefined;
  return z.strictObject(shape, { error }).partial();
}

export const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

// The largest value that both PostgreSQL's timeouts and Node's timers take.
const positive = z.int().min(1).max(0x7fff_ffff);

/** An object of whole numbers, each of which has a default. */
export function numbersLike(defaults: object): z.ZodType {
  return optionsOf(Object.fromEntries(Object.keys(defaults).map((name) => [name, positive])));
}

export function withDefaults<T extends object>(defaults: T, given: Partial<T> = {}): T {
  return { ...defaults, ...Object.fromEntries(Object.entries(given).filter(([, value]) => value)) };
}

export const booleanVariable = z.stringbool({ error: 'Expected true or false' });

export function checkSetting(schema: z.ZodType, input: unknown, subject: string): unknown {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const faults = result.error.issues.map(({ path, message }) => `${[subject, ...path].join('.')}: ${message}`);
  throw new StartupError(`Backroom's settings are not valid.\n${faults.map((fault) => `  ${fault}`).join('\n')}`);
}

/** Gives a function that reads and checks these environment variables. An empty one counts as unset, as in a compose file. */
export function variableReader<Schemas extends Record<string, z.ZodType>>(
  schemas: Schemas,
): <Name extends keyof Schemas & string>(name: Name) => z.output<Schemas[Name]> | undefined {
  return <Name extends keyof Schemas & string>(name: Name) => {
    const text = process.env[name];
    return text ? (checkSetting(schemas[name] as z.ZodType, text, name) as z.output<Schemas[Name]>) : undefined;
  };
}

export const areDistinct = (names: readonly string[]): boolean => new Set(names).size === names.length;
