import type { Value } from '../../../src/ui-contract';
import { ApiError, unavailableSource } from './client';
import type { Resource, Row } from './types';

/**
 * Stands for a value that was left out, so that the rest could be shown. It needs a `source` that is unavailable, or else
 * its page or its record would not fit in an answer. It is a class, since the query cache would copy a plain object.
 */
export class LeftOut {
  constructor(readonly source?: string) {}
}

export const isLeftOut = (value: unknown): value is Value & LeftOut => value instanceof LeftOut;

/** The resource that is read, among all the others. */
export interface Reading {
  readonly resource: Resource | undefined;
  readonly resources: ReadonlyMap<string, Resource> | undefined;
}

function leadsTo(source: string, [first, ...rest]: readonly string[], { resource, resources }: Reading): boolean {
  const relation = resource?.relations.find(({ name }) => name === first);
  const target = relation && resources?.get(relation.target);
  return target !== undefined && (target.source === source || leadsTo(source, rest, { resource: target, resources }));
}

/** The fields to give up for a refusal. What a virtual property reads is not known here, so those go last. */
function blamed(error: unknown, fields: readonly string[], reading: Reading): string[] {
  const source = unavailableSource(error);
  if (source === undefined) {
    const { limit, field } = (error instanceof ApiError ? error.problem : {}) as { limit?: string; field?: string };
    return fields.filter((name) => limit === 'pageBytes' && name === field);
  }
  if (source === reading.resource?.source) return [];
  const across = fields.filter((name) => leadsTo(source, name.split('.'), reading));
  const virtual = reading.resource?.fields.flatMap(({ name, kind }) => (kind === 'virtual' ? name : [])) ?? [];
  return across.length > 0 ? across : fields.filter((name) => virtual.includes(name));
}

/** Reads these fields or, if some are too large or in another source that is unavailable, all the others. */
export async function readWhatCanBe<Answer>(
  reading: Reading,
  fields: readonly string[],
  read: (fields: readonly string[], leftOut: Row['values']) => Promise<Answer>,
  leftOut: Row['values'] = {},
): Promise<Answer> {
  try {
    return await read(fields, leftOut);
  } catch (error) {
    const given = blamed(error, fields, reading);
    const rest = fields.filter((name) => !given.includes(name));
    if (given.length === 0 || rest.length === 0) throw error;
    const value = new LeftOut(unavailableSource(error)) as Value;
    return readWhatCanBe(reading, rest, read, {
      ...leftOut,
      ...Object.fromEntries(given.map((name) => [name, value])),
    });
  }
}
