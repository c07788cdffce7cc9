import type { Field, Resource } from '../../../../catalog/model.js';
import { parseScalar } from '../../../../query/scalars.js';
import type { RowSampler } from '../../../core/unscoped/row-sampler.js';
import type { Tally } from './finding.js';
import type { TableNames, Target } from './table-names.js';

/** What the guesses about one table need to know of the others. */
export interface Neighbours {
  readonly names: TableNames;
  readonly keysAmong: RowSampler['keysAmong'];
  /** By Django's id of each model, the words of its table's name. */
  readonly contentTypes: (from: Resource) => ReadonlyMap<string, string> | undefined;
}

/** The share of rows that must match. Some refer to rows that are gone, since no constraint kept those. */
export const ENOUGH = { plainName: 0.7, otherName: 0.9, typed: 0.5 } as const;

/** What some applications store in place of NULL. */
const NOTHING = ['', '0', '-1'];

export function familyOf({ type, transform, source }: Field): 'bigint' | 'uuid' | 'text' | undefined {
  if (transform || source.kind !== 'column' || source.cast !== undefined) return undefined;
  if (type === 'integer' || type === 'bigint') return 'bigint';
  return type === 'uuid' || type === 'text' ? type : undefined;
}

export function keyFamilyOf({ resource: { key } }: Target): ReturnType<typeof familyOf> {
  return key[0] && familyOf(key[0]);
}

export async function matchKeys(
  sampled: readonly (string | null | undefined)[],
  target: Target,
  { keysAmong }: Neighbours,
): Promise<Tally> {
  const values = sampled.flatMap((value) =>
    value === null || value === undefined || NOTHING.includes(value) ? [] : value,
  );
  const family = keyFamilyOf(target) ?? 'text';
  const wellFormed = [...new Set(values)].filter(
    (value) => family === 'text' || parseScalar(family, value, 'UTC') === value,
  );
  const found = await keysAmong(target.resource, wellFormed, target.kind);
  return { rows: values.length, matched: values.filter((value) => found.has(value)).length };
}

/** The one target that the values match best, if they match it well enough. A tie is no answer. */
export async function bestMatch(
  values: readonly (string | null | undefined)[],
  targets: readonly Target[],
  enough: number,
  neighbours: Neighbours,
): Promise<{ target: Resource; tally: Tally } | undefined> {
  const tried = [];
  for (const target of targets)
    tried.push({ target: target.resource, tally: await matchKeys(values, target, neighbours) });
  const [best, next] = tried.sort((a, b) => b.tally.matched - a.tally.matched);
  if (!best || best.tally.matched === next?.tally.matched) return undefined;
  return best.tally.matched >= enough * best.tally.rows ? best : undefined;
}
