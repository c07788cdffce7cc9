import { Cut, type Value } from '../../../src/ui-contract';
import { ApiError } from './client';
import type { Row } from './types';

/**
 * Stands for a value that was left out, so that the rest could be shown. It needs a `source` that is unavailable, or else
 * its page or its record would not fit in an answer. It is a class, since the query cache would copy a plain object.
 */
class LeftOut {
  constructor(readonly source?: string) {}
}

export const isLeftOut = (value: unknown): value is Value & LeftOut => value instanceof LeftOut || value instanceof Cut;

/** The values of a row that was read with `previews`, with a `Cut` for each that was too large. */
export function withCuts({ values, cut = {} }: Pick<Row, 'values' | 'cut'>): Row['values'] {
  const cuts = Object.entries(cut).map(([name, one]) => [name, new Cut(one) as unknown as Value] as const);
  return { ...values, ...Object.fromEntries(cuts) };
}

/** Marks the values that would not fit in an answer. */
export function withLeftOut(values: Row['values'], names: readonly string[] = []): Row['values'] {
  return { ...values, ...Object.fromEntries(names.map((name) => [name, new LeftOut() as Value])) };
}

/** An answer lacks the values that are in a source which did not answer. They must not pass for NULL. */
export function withUnavailable(
  values: Row['values'],
  fields: readonly string[],
  [source]: readonly string[] = [],
): Row['values'] {
  if (source === undefined) return values;
  return { ...Object.fromEntries(fields.map((name) => [name, new LeftOut(source) as Value])), ...values };
}

/** Reads these fields or, while the answer is too large, all but the one that the refusal names. */
export async function withoutLargeFields<Answer>(
  fields: readonly string[],
  read: (fields: readonly string[], leftOut: Row['values']) => Promise<Answer>,
  leftOut: Row['values'] = {},
): Promise<Answer> {
  try {
    return await read(fields, leftOut);
  } catch (error) {
    const { limit, field } = (error instanceof ApiError ? error.problem : {}) as { limit?: string; field?: string };
    const rest = fields.filter((name) => name !== field);
    if (limit !== 'pageBytes' || !field || rest.length === fields.length || rest.length === 0) throw error;
    return withoutLargeFields(rest, read, withLeftOut(leftOut, [field]));
  }
}
