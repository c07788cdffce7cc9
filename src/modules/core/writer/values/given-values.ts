import { z } from 'zod';
import { invalidValue } from '../../../../catalog/resolve/values.js';
import { ExactNumber, type Value } from '../../../../query/exact-json.js';
import { quote } from '../../../../query/problem.js';
import { isList, scalarText } from './compare.js';

function isObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof ExactNumber);
}

/** Not `z.record`, which would silently drop a name such as `__proto__`. */
export const valuesSchema = z
  .unknown()
  .refine(isObject, 'Expected an object of values by name.')
  .meta({ type: 'object' }) as z.ZodType<Values>;

export const reasonSchema = z.string().trim().max(1000, 'A reason has 1,000 characters at most.').optional();

/** Values by the name of a field or a to-one relation, in the form that the API uses. */
export type Values = Readonly<Record<string, Value>>;

export { isMaskedValue } from '../../../../catalog/resolve/masked.js';

/** A related record is given as its key, or as a list shows it. */
export function relatedKey(name: string, value: Value): string | null {
  if (value === null) return null;
  const key = scalarText(value) ?? (isList(value) ? undefined : scalarText((value as Values).key));
  if (key === undefined) throw invalidValue(`${quote(name)} takes the key of a record, or null.`, undefined);
  return key;
}

export const assumedUnitsSchema = z
  .record(z.string(), z.strictObject({ scale: z.int(), currency: z.string().optional() }))
  .describe('By field, the unit that you converted a number from. If the record has another, the answer is 409.');
