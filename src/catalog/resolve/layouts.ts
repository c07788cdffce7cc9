import { type Sort, sortsOf } from '../../query/ast.js';
import { suitsField } from '../../query/format-types.js';
import type { Format } from '../../query/formats.js';
import { isDocumentFormat } from '../../query/is-document.js';
import { attempt, quote } from '../../query/problem.js';
import { convertingFormat, scalingCurrency, shiftOf, unitFormatOf } from '../../query/shown-values.js';
import type { Field, Resource } from '../model.js';
import type { FieldLayout, LayoutLayer } from '../presentation.js';
import { type ResolveContext, UNRESTRICTED } from './context.js';
import { documentIn } from './documents.js';
import { findProperty } from './properties.js';

export function layersOf(resource: Resource, { layouts }: ResolveContext): readonly LayoutLayer[] {
  return layouts?.(resource) ?? [];
}

/** The context without the layouts of the caller's role, for what has to read the same to everyone. */
export function underDefaultLayouts(context: ResolveContext): ResolveContext {
  return { ...context, layouts: (resource) => layersOf(resource, context).filter(({ role }) => role === undefined) };
}

export function fieldLayoutIn({ fields }: LayoutLayer, name: string): FieldLayout | undefined {
  return fields && Object.hasOwn(fields, name) ? fields[name] : undefined;
}

/** The label or the help that the caller's layouts give a field or a relation. */
export function layoutText(
  resource: Resource,
  name: string,
  text: 'label' | 'help',
  context: ResolveContext,
): string | undefined {
  return layersOf(resource, context).flatMap((layer) => fieldLayoutIn(layer, name)?.[text] ?? [])[0];
}

export function resourceLabel(resource: Resource, context: ResolveContext): string {
  return layersOf(resource, context).find(({ label }) => label !== undefined)?.label ?? resource.label;
}

/** The best first. Any of them may name what the caller cannot sort by. */
export function defaultSorts(resource: Resource, context: ResolveContext): (readonly Sort[])[] {
  return [...layersOf(resource, context).map(({ sort }) => sortsOf(sort)), resource.defaultSort];
}

/** Whether people would type, import and filter the same numbers under both formats, and mean the same currency. */
export function isSameUnit({ type }: Field, ...formats: readonly [Format | undefined, Format | undefined]): boolean {
  const [one, other] = formats.map((format) => {
    const converting = convertingFormat({ type, format });
    const { currency, currency_field } = format?.kind === 'money' ? format : {};
    return JSON.stringify([converting && [shiftOf(converting), scalingCurrency(converting)], currency, currency_field]);
  });
  return one === other;
}

/** Why no layout can give a field this format. */
export function misfitOf(
  format: Format | null,
  field: Field,
  resource: Resource,
  context: ResolveContext,
): string | undefined {
  if ((documentIn(resource, field)?.holds ?? 'url') !== 'url')
    return `${quote(field.name)} holds a document, so only the code can change its format.`;
  if (!format) return undefined;
  if (!suitsField(format.kind, field))
    return `${quote(format.kind)} does not suit a field of type ${quote(field.type)}.`;
  if (isDocumentFormat(format) && (format.holds !== 'url' || Object.keys(format).length > 2))
    return 'In a layout, a file or an image takes `holds: url` and nothing more. Only the code can name a storage.';
  if (format.kind !== 'money' || format.currency_field === undefined) return undefined;
  const { currency_field: currency } = format;
  const found = attempt(() => findProperty(resource, currency, { ...context, policy: UNRESTRICTED }));
  if (found?.kind === 'subject' || found?.kind === 'virtual') return undefined;
  return `${quote(resource.name)} has no field ${quote(currency)} to hold the currency.`;
}

/** A field's format under these layers. A role's layout cannot change its unit, since roles share views and files. */
export function formatUnder(
  layers: readonly LayoutLayer[],
  field: Field,
  resource: Resource,
  context: ResolveContext,
): Format | undefined {
  return layers.reduceRight((below, layer) => {
    const given = fieldLayoutIn(layer, field.name)?.format;
    if (given === undefined || misfitOf(given, field, resource, context)) return below;
    const format = given ?? undefined;
    if (layer.role !== undefined && !isSameUnit(field, format, below)) return below;
    const unit = unitFormatOf({ type: field.type, format });
    return unit ? { ...unit, in_layout: true } : format;
  }, resource.presentation.formats.get(field.name));
}
