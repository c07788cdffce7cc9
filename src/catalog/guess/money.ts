import { exponentOf } from '../../query/currencies.js';
import type { MoneyFormat } from '../../query/formats.js';
import { type Column, isQuantity, isText, parentsOf, type Table, type Tables } from './table.js';

const CURRENCY = /(^|_)(currency(_(iso_)?code|_iso)?|ccy)$/;
const MINOR_UNITS = /(^|_)(cents|pence|subunits|minor_units?)(_|$)|_minor$/;
const SAYS_MINOR_UNITS = /\b(cents|pence|minor units?|smallest (currency )?unit)\b/i;
export const SUMS = /(^|_)(amount|price|total|subtotal|balance|fees?|cost|charge|shipping|discount|tax|refunded)(_|$)/;
/** Where a whole number with one of these names has a currency, it is in minor units by common practice. */
const WHOLE_SUMS =
  /((^|_)(amount|price|balance|fee|cost|sub_?total)|^((grand|order|line|item|tax|shipping|discount)_)?total|^amount_(due|paid|remaining|received|refunded|captured))(_(with|without|incl|excl)_(tax|vat))?$/;
/** These may as well be a rate or a choice, unless they stand beside a total. */
const PARTS_OF_TOTAL = /^(shipping|tax)(_with_tax)?$/;
/** As whole numbers, these are often in whole units. */
const LARGE_SUMS =
  /(^|_)(gross|net|salary|wage|budget|revenue|income|spent|paid|due|limit|credit|debit|rent|premium)(_|$)/;
const NOT_MONEY =
  /(^|_)(rate|ratio|factor|divisor|multiplier|rounding|percent(age)?|pct|bps|quantity|qty|count|num|number|score|weight|lat(itude)?|lng|lon(gitude)?|units|items|votes|points|hours|minutes|seconds|days|months|ms|bytes|size|status|state|type|kind|mode|method|code|version|attempts|retries|level|period|precision|scale|micros|millis)(_|$)/;
/** The parents whose currency also holds for their lines. A customer's is only a preference. */
const DOCUMENTS =
  /(order|invoice|payment|account|wallet|cart|basket|transaction|subscription|plan|quote|bill|note|source|line|contract|ledger|event)s?$/;
/** Codes that are also words, such as ALL and TOP, are left out. */
const NAMED_CURRENCY = /(?:^|_)(usd|eur|gbp|jpy|chf|cad|aud|nzd|sek|nok|dkk|pln|czk|brl|mxn|inr|cny|kwd)(?:_|$)/;

const holdsCurrency = (column: Column): boolean =>
  CURRENCY.test(column.words) && (isText(column) || column.field.type === 'enum');

/** The properties that hold a currency's code, each with what its name says before "currency". */
function currenciesOf(table: Table, tables: Tables): { prefix: string; property: string }[] {
  const own = table.columns
    .filter(holdsCurrency)
    .map(({ words, field }) => ({ prefix: words.replace(CURRENCY, ''), property: field.name }));
  const referenced = parentsOf(table, tables).flatMap(({ column, relation, parent }) => {
    const words = column.words.replace(/_id$/, '');
    if (!CURRENCY.test(words) || holdsCurrency(column)) return [];
    const code = parent.columns.find((one) => isText(one) && /^((iso|alpha|currency)_?)?code$|^iso$/.test(one.words));
    return code ? { prefix: words.replace(CURRENCY, ''), property: `${relation.name}.${code.field.name}` } : [];
  });
  return [...own, ...referenced];
}

/** `fee_currency` is for `fee_cents`. Otherwise the plain `currency` is, or that of the amount, or of the only sum. */
function ownCurrency(words: string, table: Table, tables: Tables): string | undefined {
  const all = currenciesOf(table, tables).sort((a, b) => b.prefix.length - a.prefix.length);
  const general = all.filter(({ prefix }) => SUMS.test(prefix));
  return (
    all.find(({ prefix }) => prefix !== '' && `${words}_`.startsWith(`${prefix}_`)) ??
    all.find(({ prefix }) => prefix === '') ??
    all.find(({ prefix }) => prefix === 'amount') ??
    (general.length === 1 ? general[0] : undefined)
  )?.property;
}

function inheritedCurrency(table: Table, tables: Tables, hopsLeft = 2): string | undefined {
  if (hopsLeft === 0) return undefined;
  const parents = parentsOf(table, tables)
    .filter(({ parent }) => parent !== table && DOCUMENTS.test(parent.words))
    .sort((a, b) => Number(a.column.field.nullable) - Number(b.column.field.nullable));
  const path = (find: (parent: Table) => string | undefined): string | undefined =>
    parents.flatMap(({ relation, parent }) => [find(parent) ?? []].flat().map((rest) => `${relation.name}.${rest}`))[0];
  return (
    path((parent) => ownCurrency('', parent, tables)) ??
    path((parent) => inheritedCurrency(parent, tables, hopsLeft - 1))
  );
}

function fixedCurrency({ words, comment = '' }: Column): string | undefined {
  const said = /\bin ([A-Z]{3})\b|\b([A-Z]{3}) cents\b/.exec(comment);
  const code = NAMED_CURRENCY.exec(words)?.[1]?.toUpperCase() ?? said?.[1] ?? said?.[2];
  return exponentOf(code) === undefined ? undefined : code;
}

/** Vendure keeps hundredths in every currency, yen included. */
const keepsHundredths = ({ resource }: Table, tables: Tables): boolean =>
  tables.has(resource.name.replace(/[^:.]+$/, 'product_variant_price')) &&
  tables.has(resource.name.replace(/[^:.]+$/, 'order_line_reference'));

function isWholeSum({ words }: Column, { columns }: Table): boolean {
  return (
    WHOLE_SUMS.test(words) ||
    (PARTS_OF_TOTAL.test(words) && columns.some((other) => /^(sub_?)?total$/.test(other.words)))
  );
}

/** Whether the currency could be in a column that our database role may not read, or in a source that has yet to answer. */
function mayLackCurrency(table: Table, tables: Tables): boolean {
  return (
    table.isPartial ||
    (table.resource.awaitedRelations?.size ?? 0) > 0 ||
    parentsOf(table, tables).some(({ parent }) => parent.isPartial && DOCUMENTS.test(parent.words))
  );
}

/** Whether an amount is in minor units never depends on statistics, since it decides what a typed number means. */
export function moneyFormat(column: Column, table: Table, tables: Tables): MoneyFormat | undefined {
  const { field, words, comment = '' } = column;
  // A transformer may well have converted the cents already.
  const saysMinor = !field.transform && (MINOR_UNITS.test(words) || SAYS_MINOR_UNITS.test(comment));
  if (!isQuantity(column) || (!saysMinor && NOT_MONEY.test(words))) return undefined;
  const isWhole = field.type === 'integer' || field.type === 'bigint';
  const isNamed = isWhole
    ? isWholeSum(column, table)
    : SUMS.test(words) || LARGE_SUMS.test(words) || field.source.sqlType === 'money';
  if (!saysMinor && !isNamed && field.type !== 'decimal') return undefined;

  const currency = fixedCurrency(column);
  const own = currency === undefined ? ownCurrency(words, table, tables) : undefined;
  const property =
    own ?? (currency === undefined && (saysMinor || isNamed) ? inheritedCurrency(table, tables) : undefined);
  const format: MoneyFormat = {
    kind: 'money',
    ...(currency && { currency }),
    ...(property && { currency_field: property }),
  };
  if (saysMinor && !currency && !property && mayLackCurrency(table, tables)) return undefined;
  if (saysMinor || (isWhole && property !== undefined && !field.transform)) {
    const isFixed = property !== undefined && keepsHundredths(table, tables);
    return { ...format, scale: exponentOf(currency) ?? 2, ...(isFixed && { fixed_scale: true }) };
  }
  return currency !== undefined || (!isWhole && (isNamed || own !== undefined)) ? format : undefined;
}
