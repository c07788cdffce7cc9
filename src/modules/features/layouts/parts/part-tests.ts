import type { Field, Resource } from '../../../../catalog/model.js';
import type { ResolveContext } from '../../../../catalog/resolve/context.js';
import { resolveColumn } from '../../../../catalog/resolve/columns.js';
import { documentIn } from '../../../../catalog/resolve/documents.js';
import { resolveFilter } from '../../../../catalog/resolve/filters.js';
import { canNameRecords } from '../../../../catalog/resolve/labels.js';
import { formatUnder, layersOf, misfitOf } from '../../../../catalog/resolve/layouts.js';
import { resolveSort } from '../../../../catalog/resolve/order.js';
import { formatOf } from '../../../../catalog/resolve/presentation.js';
import { findProperty } from '../../../../catalog/resolve/properties.js';
import type { FilterGroup, Sort } from '../../../../query/ast.js';
import { checkFilterLimits, checkLimits } from '../../../../query/check-limits.js';
import type { Format } from '../../../../query/formats.js';
import { isDocumentFormat } from '../../../../query/is-document.js';
import { Problem, quote } from '../../../../query/problem.js';
import { resolveMeasure } from '../../../core/reader/planning/resolve-terms.js';
import { maskedConditionsOf } from '../../../core/reader/presenting/masked-filters.js';
import type { Test } from '../../../core/registry/open-parts.js';
import type { Figure } from '../model/layout-schemas.js';

export function misfit(detail: string, pointer: string, hint?: string): Problem {
  return new Problem(400, 'invalid_layout', detail, { pointer, hint });
}

function fieldAt(resource: Resource, name: string, context: ResolveContext, pointer: string): Field {
  const found = findProperty(resource, [name], context, pointer);
  if (found.kind !== 'subject') throw misfit(`${quote(name)} is not a stored or computed field.`, pointer);
  return found.subject.field;
}

function refuseMasked(resource: Resource, property: string | string[], context: ResolveContext, pointer: string): void {
  const found = findProperty(resource, property, context, pointer);
  if (found.kind === 'subject' && found.masked)
    throw misfit(`${quote(found.subject.field.name)} is masked for your role.`, pointer);
}

export const isMember =
  (resource: Resource, name: string, pointer: string): Test =>
  (context) => {
    if (findProperty(resource, [name], context, pointer).kind === 'self')
      throw misfit(`${quote(name)} is not a field or a relation.`, pointer);
  };

export const isColumn =
  (resource: Resource, property: string, pointer: string): Test =>
  (context) =>
    resolveColumn(property, resource, context, pointer);

export const isOnPage =
  (resource: Resource, name: string, pointer: string): Test =>
  (context) => {
    isMember(resource, name, pointer)(context);
    resolveColumn([name], resource, context, pointer);
  };

export const isLabelField =
  (resource: Resource, name: string, pointer: string): Test =>
  (context) => {
    const field = fieldAt(resource, name, context, pointer);
    refuseMasked(resource, [name], context, pointer);
    if (!canNameRecords(field)) throw misfit(`${quote(name)} holds nothing that could name a record.`, pointer);
  };

export const isDocument =
  (resource: Resource, name: string, pointer: string): Test =>
  (context) => {
    const field = fieldAt(resource, name, context, pointer);
    if (!documentIn(resource, field) && !isDocumentFormat(formatOf(field, resource, context)))
      throw misfit(`${quote(name)} holds no file or image.`, pointer);
  };

export const isToMany =
  (resource: Resource, name: string, pointer: string): Test =>
  (context) => {
    const found = findProperty(resource, [name], context, pointer);
    if (found.kind !== 'relation' || found.relation.kind !== 'many')
      throw misfit(`${quote(name)} does not lead to many records.`, pointer);
  };

export const isFormat =
  (resource: Resource, name: string, format: Format | null, pointer: string): Test =>
  (context) => {
    const field = fieldAt(resource, name, context, pointer);
    // Its names are listed by stored value.
    if (format?.kind === 'labels') refuseMasked(resource, [name], context, pointer);
    if (format?.kind === 'money' && format.currency_field !== undefined)
      refuseMasked(resource, format.currency_field, context, `${pointer}/currency_field`);
    const detail = misfitOf(format, field, resource, context);
    if (detail) throw misfit(detail, pointer);
  };

/** Amounts whose currency the caller cannot see would be added up across currencies. */
export const isMeasure =
  (resource: Resource, { function: name = 'count', property }: Figure, root: string): Test =>
  (context) => {
    const term = resolveMeasure({ function: name, property }, resource, context, root);
    if (term.function === 'count' || term.operand.kind !== 'subject') return;
    const owner = term.operand.hops.at(-1)?.target ?? resource;
    const format = formatUnder(layersOf(owner, context), term.operand.subject.field, owner, context);
    if (format?.kind === 'money' && format.currency_field !== undefined)
      refuseMasked(owner, format.currency_field, context, `${root}/property`);
  };

export const isSort =
  (resource: Resource, sort: Sort, pointer: string): Test =>
  (context) =>
    resolveSort(sort, resource, context, pointer);

export const isShortSort =
  (sort: Sort | readonly Sort[], root: string): Test =>
  (context) =>
    checkLimits({ sort }, context.limits, root);

/** What a masked field is compared with is one of its values, so such a filter is not for whoever sees a stub. */
export const isFilter =
  (resource: Resource, filter: FilterGroup, pointer: string): Test =>
  (context) => {
    checkFilterLimits(filter, context.limits, pointer);
    const [masked] = maskedConditionsOf({ resource: resource.name, query: { filter_group: filter } }, context);
    if (masked) throw misfit(`${quote(masked.field.name)} is masked for your role.`, pointer);
    resolveFilter(filter, resource, context, pointer);
  };
