import { SELF } from '../../query/ast.js';
import { isDocumentFormat } from '../../query/is-document.js';
import type { Format, MoneyFormat } from '../../query/formats.js';
import { OTHER } from '../../query/menu.js';
import { attempt } from '../../query/problem.js';
import { labelOf } from '../draft/words.js';
import { fieldOfColumn } from '../field-facts.js';
import type { Field, Relation, Resource } from '../model.js';
import type { ResolveContext } from './context.js';
import { documentFormatFor } from './documents.js';
import { formatUnder, layersOf } from './layouts.js';
import { resolveColumn } from './columns.js';
import { isAlways } from './predicate.js';
import { findProperty, memberOf } from './properties.js';

export interface SeenPresentation {
  readonly columns: string[];
  readonly related: string[];
  readonly group: string | null;
  readonly in_menu: boolean;
}

/** Columns with no score are shown only to make up this many. */
const FEWEST_COLUMNS = 2;

/** Without the currency, there is no telling whether 1000 is ten euros or a thousand yen. */
function moneyFormatFor(format: MoneyFormat, resource: Resource, context: ResolveContext): Format | undefined {
  const { currency_field: property, scale } = format;
  if (property === undefined) return format;
  const found = attempt(() => findProperty(resource, property, context));
  const isScaleKnown = scale === undefined || format.fixed_scale;
  if (found?.kind !== 'subject' || found.masked)
    return isScaleKnown ? { kind: 'money', scale, in_layout: format.in_layout } : undefined;
  // A related record that a scope leaves out reads as NULL, though it has a currency.
  return isScaleKnown || found.hops.every(({ scope }) => isAlways(scope))
    ? format
    : { ...format, null_is_unknown: true };
}

/** A field's format for one caller. Names are listed by stored value, so a masked field has none. */
export function formatOf(field: Field, resource: Resource, context: ResolveContext): Format | undefined {
  const format = formatUnder(layersOf(resource, context), field, resource, context);
  if (format?.kind === 'labels' && context.policy.visibility(resource, field.name) === 'masked') return undefined;
  return formatFor(format, resource, context);
}

/** A format that names nothing that is hidden or masked for the caller. */
export function formatFor(format: Format | undefined, resource: Resource, context: ResolveContext): Format | undefined {
  if (format?.kind === 'money') return moneyFormatFor(format, resource, context);
  return isDocumentFormat(format) ? documentFormatFor(format, resource, context) : format;
}

/** A field's label beside its formatted values: `amount_cents` is "Amount" once it reads €129.99. */
export function shownLabel({ label }: Field, format: Format | undefined): string {
  if (format?.kind === 'bytes') return label.replace(/ (in )?bytes$/, '');
  const isConverted = format?.kind === 'money' && format.scale !== undefined;
  return isConverted ? label.replace(/ (in )?(cents|pence|minor( units)?|subunits)$/, '') : label;
}

/** A reference in a column such as `company` cannot take that name, but it can take the column's label. */
export function shownRelationLabel({ name, label, owning, links }: Relation, { fields }: Resource): string {
  const field = owning && links.length === 1 ? fieldOfColumn(fields, links[0]?.from ?? '') : undefined;
  return field && name.startsWith(`${field.name}_`) && label === labelOf(name) ? field.label : label;
}

/** The columns of a list, as far as the caller sees them. A narrow list can ask for fewer, and leave some out. */
export function listColumns(
  resource: Resource,
  context: ResolveContext,
  { most = Infinity, isLeftOut }: { readonly most?: number; readonly isLeftOut?: (property: string) => boolean } = {},
): string[] {
  for (const layer of layersOf(resource, context)) {
    const chosen = [...new Set(layer.columns)].filter((name) => attempt(() => resolveColumn(name, resource, context)));
    if (chosen.length > 0) return chosen.filter((name) => !isLeftOut?.(name)).slice(0, most);
  }
  const { columns, mostColumns } = resource.presentation;
  const isSeen = (property: string): boolean =>
    property === SELF ||
    memberOf(resource, property, context) !== undefined ||
    (property.includes('.') && attempt(() => findProperty(resource, property, context)) !== undefined);
  const seen = columns.filter(
    ({ properties }) => properties.some(isSeen) && !properties.some((one) => isLeftOut?.(one)),
  );
  const best = seen
    .toSorted((a, b) => b.score - a.score)
    .filter(({ score }, place) => place < Math.min(most, mostColumns) && (score > 0 || place < FEWEST_COLUMNS));
  return seen.filter((column) => best.includes(column)).flatMap(({ properties }) => properties.filter(isSeen));
}

function groupOf({ presentation: { group } }: Resource, { catalog, policy }: ResolveContext): string | null {
  if (group?.beside === undefined) return group?.label ?? null;
  const other = catalog.resources.get(group.beside);
  return other && policy.canRead(other) ? group.label : OTHER;
}

/** What one caller sees of a resource's presentation. */
export function presentationOf(resource: Resource, context: ResolveContext): SeenPresentation {
  const { related, inMenu } = resource.presentation;
  return {
    columns: listColumns(resource, context),
    related: related.filter((name) => memberOf(resource, name, context)),
    group: groupOf(resource, context),
    in_menu: inMenu,
  };
}
