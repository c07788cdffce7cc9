import type { Field, Resource } from '../../../catalog/model.js';
import type { Found } from '../../../catalog/resolve/properties.js';
import type { RowImage } from '../../../catalog/row-image.js';
import type { Value } from '../../../query/exact-json.js';
import { attempt } from '../../../query/problem.js';
import { shownValue } from '../../core/reader/presenting/present.js';
import { type Reference, referencesOf } from '../../core/writer/values/editable.js';
import { cellOf } from '../../core/writer/values/to-cell.js';
import type { WriteTransaction } from '../../core/writer/write-transaction.js';
import { isBlank, type SheetRow } from './file/sheet.js';
import { spellingsOf } from './identify.js';
import type { ComparedColumn, ImportPlan } from './plan-import.js';
import { Ambiguity } from './values/ambiguities.js';

/** An amount's currency in one row. Each is absent where it is not known. */
export interface RowCurrency {
  /** What the file's amount is in. */
  readonly given?: Value;
  /** What the record has now or, for a related record's, what the row's link leads to. */
  readonly held?: Value;
}

type Row = SheetRow & { readonly record?: RowImage };

const MOST_MATCHES = 20_000;

export function ownField(currency: Found | undefined): Field | undefined {
  return currency?.kind === 'subject' && !currency.subject.path && currency.hops.length === 0
    ? currency.subject.field
    : undefined;
}

/** The references on the way to a related record's currency. Nothing if a step is held by the other side. */
function referencesTo({ hops }: Found, resource: Resource, transaction: WriteTransaction): Reference[] | undefined {
  const references = hops.map(({ relation }, index) =>
    referencesOf(hops[index - 1]?.target ?? resource, transaction.visit.context.catalog).find(
      (reference) => reference.relation === relation,
    ),
  );
  return references.every((reference) => reference !== undefined) ? references : undefined;
}

/** The fields of a record that its amounts' currencies are found from. */
export function currencyFields(transaction: WriteTransaction, { resource, sources }: ImportPlan): Field[] {
  return sources.flatMap(({ unit }) =>
    unit?.currency
      ? (ownField(unit.currency) ?? referencesTo(unit.currency, resource, transaction)?.[0]?.from ?? [])
      : [],
  );
}

/** What a row's link will hold: its cell, else what the record has. */
function linkIn({ sources }: ImportPlan, { cells, record }: Row, field: Field): string | null {
  const source = sources.find((other) => other.field === field);
  const cell = source && cells[source.index];
  if (!source || cell === undefined || isBlank(cell)) return record ? cellOf(record, field) : null;
  const spellings = attempt(() => spellingsOf(cell, source, true));
  return (Array.isArray(spellings) ? spellings.at(-1) : undefined) ?? null;
}

async function relatedCurrencies(
  transaction: WriteTransaction,
  plan: ImportPlan,
  currency: Found,
  rows: readonly Row[],
): Promise<(Value | undefined)[]> {
  const references = referencesTo(currency, plan.resource, transaction);
  if (!references?.[0] || currency.kind !== 'subject' || currency.subject.path) return [];
  const [{ from }, { field }] = [references[0], currency.subject];
  let links = rows.map((row) => from.map((one) => linkIn(plan, row, one)));
  let records: (RowImage | undefined)[] = [];
  for (const [index, { target, to }] of references.entries()) {
    const next = references[index + 1]?.from;
    const found = await transaction.findUnmasked(
      { resource: target, by: to, anyCase: false, limit: MOST_MATCHES },
      links.map((link) => (link.every((part) => part !== null) ? [link] : [])),
      next ?? [field],
    );
    records = found.map(([record]) => record);
    links = records.map((record) => (next ?? []).map((one) => (record ? cellOf(record, one) : null)));
  }
  // Like a list, an export reads the currency of a record that is not there as NULL.
  return records.map((record) => (record ? shownValue(field, record.values.get(field)) : null));
}

function isFor({ found, field }: ComparedColumn, currency: Found): boolean {
  if (field || !found) return field === ownField(currency);
  const pathOf = ({ hops, ...member }: Found): string =>
    JSON.stringify([
      hops.map(({ relation }) => relation.name),
      member.kind === 'subject' && [member.subject.field.name, member.subject.path],
      member.kind === 'virtual' && member.virtual.name,
    ]);
  return pathOf(found) === pathOf(currency);
}

/** Each row's currency: the one in the file, else the record's. */
export async function currenciesOf(
  transaction: WriteTransaction,
  plan: ImportPlan,
  currency: Found,
  rows: readonly Row[],
): Promise<RowCurrency[]> {
  const field = ownField(currency);
  const column = [...plan.sources, ...plan.ignored].find((one) => isFor(one, currency));
  const related = field ? [] : await relatedCurrencies(transaction, plan, currency, rows);
  // What a new record is not given, the database may fill in.
  const unset = field?.nullable && field.source.kind === 'column' && !field.source.hasDefault ? null : undefined;
  return rows.map(({ cells, record }, index) => {
    const held = !field ? related[index] : record ? shownValue(field, record.values.get(field)) : unset;
    const cell = column && cells[column.index];
    if (column && cell !== undefined && !isBlank(cell)) {
      const given = attempt(() => column.read(cell));
      return { held, given: given instanceof Ambiguity ? undefined : given };
    }
    const isCleared = record && column?.use === 'write' && plan.options.empty !== 'keep';
    return { held, given: isCleared ? null : held };
  });
}
