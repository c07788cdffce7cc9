import type { Field, Resource } from '../../../catalog/model.js';
import { quoteName } from '../../../catalog/quote-name.js';
import { labelSourceOf } from '../../../catalog/resolve/labels.js';
import { scopeOf } from '../../../catalog/resolve/rules.js';
import type { RowImage } from '../../../catalog/row-image.js';
import { isParsedByDatabase } from '../../../catalog/type-operators.js';
import { sqlState } from '../../../db/errors.js';
import { inSavepoint } from '../../../db/savepoint.js';
import type { SourceSession } from '../../../db/source.js';
import type { Value } from '../../../query/exact-json.js';
import { Problem, quote } from '../../../query/problem.js';
import { findRows, type Lookup } from '../../../stores/postgres/write/find-rows.js';
import type { Visit } from '../access/gate.js';
import { keyParts } from './planning/record-keys.js';
import { shownValue } from './presenting/present.js';

/** The ways in which one row's cells could be stored, the likeliest first. */
export type Spellings = readonly (readonly string[])[];

/** For each entry, the keys of the records that it names. */
export type FoundKeys = readonly (readonly (readonly string[])[])[];

export interface ValueSearch extends Omit<Lookup, 'tuples'> {
  readonly by: readonly Field[];
  /** More matches than this are refused, so that a field which is far from unique does not fetch its table. */
  readonly limit: number;
  /** Whether an email address that matches nothing is looked up again, ignoring case. */
  readonly anyCase: boolean;
}

function comparedAs(field: Field, wrap: (column: string) => string): Field {
  if (field.source.kind !== 'column') return field;
  const column = quoteName(field.source.column);
  return { ...field, source: { kind: 'computed', sqlType: 'text', sql: (alias) => wrap(`${alias}.${column}`) } };
}

/**
 * A column whose type we cannot validate, as text. Casting one bad cell to its type fails the whole statement.
 */
function comparable(field: Field): Field {
  const { source } = field;
  const isUnknown = source.kind === 'column' && source.cast === 'text' && !source.sqlType.endsWith('citext');
  return isUnknown ? comparedAs(field, (column) => `format('%s', ${column})`) : field;
}

/** For each row, the records that its first matching spelling finds. */
export async function findRecords(
  session: SourceSession,
  { anyCase, by, limit, ...lookup }: ValueSearch,
  wanted: readonly Spellings[],
  fields: readonly Field[] = [],
  findIn = findRows,
): Promise<RowImage[][]> {
  async function find(compared: readonly Field[], tuples: Spellings): Promise<RowImage[][]> {
    const matches = await findIn(session, { ...lookup, by: compared, tuples, limit: limit + 1 }, fields);
    if (matches.reduce((sum, { length }) => sum + length, 0) <= limit) return matches;
    const detail = `The values of ${by.map(({ name }) => quote(name)).join(' and ')} match over ${limit} records.`;
    throw new Problem(400, 'not_unique', detail, { hint: 'Use a field that tells records apart.' });
  }

  const asText = (): Promise<RowImage[][]> => find(by.map(comparable), wanted.flat());
  // The type's own equality knows every spelling, and its indexes serve it.
  const found = !by.some(isParsedByDatabase)
    ? await asText()
    : await inSavepoint(session, () => find(by, wanted.flat())).catch((error: unknown) => {
        // An extension's type may refuse a value as a syntax error.
        if (!/^(22|42601|54000|XX000)/.test(sqlState(error) ?? '')) throw error;
        return asText();
      });
  let next = 0;
  const records = wanted.map(({ length }) => found.slice(next, (next += length)).find((images) => images.length) ?? []);

  const [field] = by;
  if (!anyCase || by.length > 1 || field?.type !== 'text' || field.transform) return records;
  const emails = wanted.flatMap((spellings, index) => {
    const text = spellings.at(-1)?.[0];
    return records[index]?.length === 0 && text?.includes('@') ? [{ index, tuple: [text.toLowerCase()] }] : [];
  });
  const lowered = comparedAs(field, (column) => `lower(${column}::text)`);
  const again = await find(
    [lowered],
    emails.map(({ tuple }) => tuple),
  );
  emails.forEach(({ index }, place) => (records[index] = again[place] ?? []));
  return records;
}

/** The label of each record that the caller can see. */
export async function labelsOf(
  finder: { find(lookup: Lookup, fields: readonly Field[]): Promise<RowImage[][]> },
  { context }: Visit,
  resource: Resource | undefined,
  keys: readonly string[],
): Promise<Map<string, Value>> {
  if (!resource || !context.policy.canRead(resource) || resource.key.length === 0) return new Map();
  const field = labelSourceOf(resource, context);
  const tuples = keys.map((key) => keyParts(resource, key) ?? []);
  const found = await finder.find({ resource, where: scopeOf(resource, context), tuples }, field ? [field] : []);
  return new Map(
    keys.flatMap((key, index) => {
      const image = found[index]?.[0];
      return image ? [[key, field ? shownValue(field, image.values.get(field)) : image.key.join(', ')] as const] : [];
    }),
  );
}
