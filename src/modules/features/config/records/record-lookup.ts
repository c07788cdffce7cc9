import { SELF } from '../../../../query/ast.js';
import { asValues, stringifyExactJson } from '../../../../query/exact-json.js';
import { Problem, quote } from '../../../../query/problem.js';
import { decodeKey } from '../../../../query/record-key.js';
import type { Visit } from '../../../core/access/gate.js';
import type { Reader } from '../../../core/reader/reader.js';
import type { LocatedValue } from '../file/located-value.js';
import type { Remark } from '../model/config-schemas.js';
import type { NamedKey } from './named-keys.js';

const MOST_KEYS = 200;

export interface Findings {
  readonly faults: Remark[];
  readonly notes: Remark[];
}

/** Undefined if there is no such record, and null if it has no label but its key. */
async function labelOf(reader: Reader, visit: Visit, { target, key }: NamedKey): Promise<string | null | undefined> {
  try {
    const label = asValues((await reader.lookup(visit, target, key, [SELF])).values[SELF])?.label ?? null;
    const text = typeof label === 'string' ? label : stringifyExactJson(label);
    return label === null || text === decodeKey(key)?.join(', ') ? null : text;
  } catch (error) {
    if (error instanceof Problem && error.code === 'unknown_record') return undefined;
    throw error;
  }
}

/** Says which record each key stands for here. Only an action that would store the key of none is a fault. */
export async function lookUpKeys(
  reader: Reader,
  visit: Visit,
  named: readonly NamedKey[],
  places: LocatedValue,
): Promise<Findings> {
  const { faults, notes }: Findings = { faults: [], notes: [] };
  const warn = (pointer: string, detail: string): unknown =>
    notes.push({ ...places.remark(pointer, detail), warning: true });
  const labels = new Map<string, string | null | undefined>();
  const unreadable = new Set<string>();
  for (const [index, one] of [...named].sort((a, b) => Number(b.isSet) - Number(a.isSet)).entries()) {
    const { entry, pointer, property, target, key, isSet } = one;
    if (index === MOST_KEYS) {
      warn(
        pointer,
        `Only ${MOST_KEYS} keys are looked up. Check this one and ${named.length - index - 1} more yourself.`,
      );
      break;
    }
    if (unreadable.has(target.name)) continue;
    const id = `${key}/${target.name}`;
    try {
      if (!labels.has(id)) labels.set(id, await labelOf(reader, visit, one));
    } catch (error) {
      // A table that cannot be read just now must not keep the rest of a file from being applied.
      if (!(error instanceof Problem) || error.status === 499) throw error;
      unreadable.add(target.name);
      warn(pointer, `The keys of ${quote(target.name)} could not be looked up. ${error.message}`);
      continue;
    }
    const label = labels.get(id);
    const use = `In ${entry}, ${quote(property)} is ${isSet ? 'set to' : 'compared with'} ${quote(decodeKey(key)?.join(', ') ?? key)}`;
    const missing = `${use}, and ${quote(target.name)} has no such record here.`;
    if (label === null) notes.push(places.remark(pointer, `${use}, which is a record of ${quote(target.name)} here.`));
    else if (label !== undefined)
      notes.push(places.remark(pointer, `${use}, which is ${quote(label)} in ${quote(target.name)} here.`));
    else if (isSet) faults.push(places.remark(pointer, missing, 'Give the key that the record has here.'));
    else warn(pointer, missing);
  }
  return { faults, notes };
}
