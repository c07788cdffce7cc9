import type { Resources } from '../api/queries';
import type { Resource } from '../api/types';
import { currencyProperty, findProperty, type Found, isQuantity, labelOf } from '../values/properties';

export interface Column {
  readonly property: string;
  readonly label: string;
  readonly found: Found;
  readonly numeric: boolean;
  /** The property that gives the currency of an amount. */
  readonly currency?: string;
  /** The property to sort by: for a relation, the name of the related record. */
  readonly sortBy?: string;
}

const FIRST_FEW = 8;

export function isShowable(found: Found): boolean {
  if (found.kind === 'self') return found.hops.length === 0 && found.owner.key.length > 0;
  return found.kind === 'field' || (found.relation.kind === 'one' && found.target.key.length > 0);
}

const labelToSortBy = ({ fields, label_field: label }: Resource): string | undefined =>
  fields.find(({ name, sortable }) => sortable && name === label)?.name;

export function columnOf(resources: Resources, resource: Resource, property: string): Column | undefined {
  const found = findProperty(resources, resource, property);
  if (!found || !isShowable(found)) return undefined;
  const column = { property, found, label: labelOf(found), numeric: false };
  if (found.kind === 'self') return { ...column, label: 'Name', sortBy: labelToSortBy(resource) };
  if (found.kind === 'relation') {
    const label = labelToSortBy(found.target);
    return { ...column, sortBy: label && `${property}.${label}` };
  }
  const { field, owner } = found;
  return {
    ...column,
    numeric: isQuantity(field, owner),
    currency: currencyProperty(found),
    sortBy: field.sortable ? property : undefined,
  };
}

/** Leaves out repeats, and what is not a column for this user. */
export function columnsOf(resources: Resources, resource: Resource, properties: readonly string[]): Column[] {
  return [...new Set(properties)].flatMap((property) => columnOf(resources, resource, property) ?? []);
}

/** What to ask the API for, to show these columns. */
export function fieldsFor(columns: readonly Column[]): string[] {
  return [...new Set(columns.flatMap(({ property, currency }) => (currency ? [property, currency] : property)))];
}

/** Every field, with a reference shown as its relation and a currency beside its amounts. */
export function allColumns(resource: Resource): string[] {
  const currencies = resource.fields.map(({ format }) => format?.kind === 'money' && format.currency_field);
  const names = resource.fields.flatMap((field) => {
    const relations = resource.relations
      .filter(({ via, held_by }) => held_by === 'self' && via.includes(field.name))
      .map(({ name }) => name);
    return currencies.includes(field.name) ? [] : relations.length > 0 ? relations : field.name;
  });
  return [...new Set([...names, ...resource.relations.filter(({ kind }) => kind === 'one').map(({ name }) => name)])];
}

/** The server's choice or, for a role that sees none of that, the first few. */
export function defaultColumns(resource: Resource): string[] {
  const { columns } = resource.presentation;
  return columns.length > 0 ? columns : allColumns(resource).slice(0, FIRST_FEW);
}
