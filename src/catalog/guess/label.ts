import { isNamedAfter } from '../draft/words.js';
import type { Label } from '../presentation.js';
import { borrowedLabel, joinedLabel, translatedLabel } from './label-expressions.js';
import { type Column, filledShare, isIdentifier, isText, type Table, type Tables } from './table.js';
import { FIRST_NAME, LAST_NAME, PEOPLE } from './vocabulary.js';

/** How a table's records are named. */
export interface Naming {
  /** The one field that does it best. */
  readonly field: string | undefined;
  /** The table's own columns that make the name. Empty if it has none that would. */
  readonly columns: readonly Column[];
  readonly label?: Label;
}

/** Stands for a column that is named after its table, such as `country` or `country_name` in `countries`. */
const OWN_NAME = /^$/;
// Best first. A surname ranks above a title, because next to a surname `title` means Mr or Dr.
const NAMES = [
  /^(name|(full|display|legal)_name)$/,
  LAST_NAME,
  /^(title|label|subject|headline)$/,
  OWN_NAME,
  /^(original_)?file_?name$/,
];
const OTHER_NAMES = [
  /^(user_?name|e_?mail(_address)?|login|nickname|handle|identifier)$/,
  /^(reference|number|code|slug|sku|host_?name|domain)$/,
  /_(name|title)$/,
  /_(reference|ref|number|no|code)(?<!(postal|zip|country|currency|language|tax|error|status)_code|(phone|mobile|fax)_(number|no))$/,
  /^(street|address|(street|address)_?line_?1|line_?1|iban|external_id|key|summary|description)$/,
];
const SERIAL = /^(display_id|sequential_id|number)$/;
const WHOLE = ['integer', 'bigint'];
const SALUTATION_BYTES = 6;
const LONGEST_BYTES = 120;

const isPerson = ({ columns }: Table): boolean =>
  columns.some(({ words }) => FIRST_NAME.test(words) || LAST_NAME.test(words));

const isFilled = (column: Column): boolean => filledShare(column) >= 0.6;

/** Whether it holds Mr or Dr. Beside a person's name, a longer `title` is their job. */
export function isSalutation({ words, profile }: Column, table: Table): boolean {
  if (words !== 'title') return words === 'salutation';
  return profile ? profile.width <= SALUTATION_BYTES && profile.distinct < 10 : isPerson(table);
}

function isReadable({ profile }: Column): boolean {
  return !profile || (profile.width <= LONGEST_BYTES && profile.look !== 'opaque' && profile.look !== 'json');
}

/** Many people share a name, so a hundred different values will do in any table. */
function tellsApart({ profile }: Column, { rows = 0 }: Table, enough = 100): boolean {
  return !profile || profile.distinct >= Math.min(enough, (rows * profile.filled) / 2);
}

function isUnique({ field: { source } }: Column, { resource }: Table): boolean {
  return source.kind === 'column' && resource.uniques.some((columns) => columns.join() === source.column);
}

/** The columns that could name a record, best first. */
function candidatesOf(table: Table): Column[] {
  const texts = table.columns.filter(
    (column) =>
      isText(column) &&
      !column.reference &&
      isReadable(column) &&
      !isSalutation(column, table) &&
      !(isPerson(table) && column.words === 'title'),
  );
  const matching = (pattern: RegExp): Column[] =>
    texts.filter(({ words }) =>
      pattern === OWN_NAME ? isNamedAfter(table.words, words.replace(/_(name|title)$/, '')) : pattern.test(words),
    );
  const names = NAMES.flatMap(matching);
  const unique = texts.filter((column) => isUnique(column, table) && !isIdentifier(column) && column.profile);
  const numbers = table.columns.filter(
    ({ field, words, isKey }) =>
      !isKey &&
      WHOLE.includes(field.type) &&
      (SERIAL.test(words) || isNamedAfter(table.words, /^(.+)_(number|no)$/.exec(words)?.[1] ?? '')),
  );
  // Another system's name for the record, such as `provider_payment_id`, can at least be looked up there.
  const known = texts.filter(
    ({ words, isKey }) => !isKey && isNamedAfter(table.words, /([^_]+)_id$/.exec(words)?.[1] ?? ''),
  );
  // An order's email address is its customer's, and does not name the order.
  const isOwned = table.columns.some(({ words }) => /^(customer|client)_id$/.test(words)) && !PEOPLE.test(table.words);
  const others = [...OTHER_NAMES.flatMap(matching), ...numbers, ...unique, ...known].filter(
    (column) => isFilled(column) && !(isOwned && column.words.includes('mail')),
  );
  return [
    ...names.filter((column) => isFilled(column) && tellsApart(column, table, LAST_NAME.test(column.words) ? 2 : 100)),
    ...others.filter((column) => tellsApart(column, table)),
    // A name that is often missing or repeated still says more than a key.
    ...names.filter(
      (column) => filledShare(column) >= 0.3 && tellsApart(column, table, Math.min(10, (table.rows ?? 0) / 10)),
    ),
  ];
}

/** The alternatives that name a record: a person's whole name, and another column for the rows that lack the first. */
function alternativesOf(table: Table): Column[][] {
  const candidates = candidatesOf(table);
  const [best] = candidates;
  if (!best) return [];
  const first = table.columns.find((column) => FIRST_NAME.test(column.words) && isText(column));
  const last = table.columns.find((column) => LAST_NAME.test(column.words) && isText(column));
  const whole = (column: Column): Column[] =>
    first && last && [first, last].includes(column) ? [first, last] : [column];
  if ((best.profile?.filled ?? 1) === 1) return [whole(best)];
  const spare = [...(last?.profile?.filled ? [last] : []), ...candidates.filter((one) => filledShare(one) === 1)];
  const rest = [...new Set(spare)].filter((column) => !whole(best).includes(column));
  return [best, ...rest.slice(0, rest[0] === last ? 2 : 1)].map(whole);
}

export function guessNaming(table: Table, tables: Tables): Naming {
  const { key, external } = table.resource;
  const alternatives = alternativesOf(table);
  const [columns = []] = alternatives;
  const field = (columns.at(-1)?.field ?? (key.length === 1 ? key[0] : table.columns.find(isText)?.field))?.name;
  if (external) return { field, columns };
  const isNamed = columns.some(({ words }) => NAMES.some((pattern) => pattern.test(words)));
  const borrowed = isNamed ? undefined : (translatedLabel(table) ?? borrowedLabel(table, tables));
  if (borrowed) return { field, columns: [], label: borrowed };
  return { field, columns, label: alternatives.flat().length > 1 ? joinedLabel(table, alternatives) : undefined };
}
