import type { Resource } from '../../../../catalog/model.js';
import type { ResolveContext } from '../../../../catalog/resolve/context.js';
import { type FilterGroup, sortsOf } from '../../../../query/ast.js';
import { toPointer } from '../../../../query/problem.js';
import type { Test } from '../../../core/registry/open-parts.js';
import type { Figure, Layout, RelatedLayout } from '../model/layout-schemas.js';
import {
  isColumn,
  isDocument,
  isFilter,
  isFormat,
  isLabelField,
  isMeasure,
  isMember,
  isOnPage,
  isShortSort,
  isSort,
  isToMany,
  misfit,
} from './part-tests.js';

/** Decides which parts of a layout stay. Showing one, checking one and delegating one differ only in this. */
export interface Judge {
  readonly catalog: ResolveContext['catalog'];
  keeps(test: Test, filter?: { readonly group: FilterGroup; readonly resource: Resource }): boolean;
  keepsAction(name: string, pointer: string): boolean;
}

/** A list that loses all of its items is as if it had not been given. */
export function sifted<Item>(
  items: readonly Item[] | undefined,
  pointer: string,
  sift: (item: Item, pointer: string) => Item | false | undefined,
): Item[] | undefined {
  const kept = items?.map((item, at) => sift(item, `${pointer}/${at}`)).filter((item): item is Item => Boolean(item));
  return kept?.length === 0 && items?.length !== 0 ? undefined : kept;
}

export function withoutUndefined<Part extends object>(part: Part): Part {
  return Object.fromEntries(Object.entries(part).filter(([, value]) => value !== undefined)) as Part;
}

function siftNames(
  names: string[] | undefined,
  pointer: string,
  test: typeof isColumn,
  resource: Resource,
  judge: Judge,
): string[] | undefined {
  return sifted(names, pointer, (name, at) => judge.keeps(test(resource, name, at)) && name);
}

function keepsFilter(group: FilterGroup | undefined, root: string, resource: Resource, judge: Judge): boolean {
  return !group || judge.keeps(isFilter(resource, group, `${root}/filter_group`), { group, resource });
}

function siftSort(sort: Layout['sort'], root: string, resource: Resource, judge: Judge): Layout['sort'] {
  const terms = sortsOf(sort).map((term, at) =>
    isSort(resource, term, `${root}/sort${Array.isArray(sort) ? `/${at}` : ''}/property`),
  );
  return sort && [isShortSort(sort, root), ...terms].every((test) => judge.keeps(test)) ? sort : undefined;
}

function siftFields(fields: Layout['fields'] = {}, resource: Resource, judge: Judge): Layout['fields'] {
  const kept = Object.entries(fields).flatMap(([name, { format, ...texts }]) => {
    const pointer = toPointer(['fields', name]);
    if (!judge.keeps(isMember(resource, name, pointer))) return [];
    const hasFormat = format !== undefined && judge.keeps(isFormat(resource, name, format, `${pointer}/format`));
    const settings = hasFormat ? { ...texts, format } : texts;
    return Object.keys(settings).length > 0 ? [[name, settings] as const] : [];
  });
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

function targetOf({ relations }: Resource, name: string, { catalog }: Judge): Resource | undefined {
  return catalog.resources.get(relations.get(name)?.target ?? '');
}

function siftRelated(list: RelatedLayout, root: string, resource: Resource, judge: Judge): RelatedLayout | false {
  const { relation, label } = list;
  if (!judge.keeps(isToMany(resource, relation, `${root}/relation`))) return false;
  const target = targetOf(resource, relation, judge);
  // With its relation gone, there is no telling who may see what the rest of it names.
  if (!target) return withoutUndefined({ relation, label });
  const columns = siftNames(list.columns, `${root}/columns`, isColumn, target, judge);
  const sort = siftSort(list.sort, root, target, judge);
  return keepsFilter(list.filter_group, root, target, judge) && withoutUndefined({ ...list, columns, sort });
}

function siftFigure(figure: Figure, root: string, resource: Resource, judge: Judge): Figure | false {
  const { label, relation, property, function: name, filter_group: filter } = figure;
  if (relation === undefined) {
    const isOwnValue: Test = (context) => {
      if (property !== undefined && !name && !filter) return isColumn(resource, property, `${root}/property`)(context);
      throw misfit('A figure takes a `relation` to sum up, or else a `property` alone.', root);
    };
    return judge.keeps(isOwnValue) && figure;
  }
  if (!judge.keeps(isToMany(resource, relation, `${root}/relation`))) return false;
  const target = targetOf(resource, relation, judge);
  if (!target) return withoutUndefined({ label, relation });
  return judge.keeps(isMeasure(target, figure, root)) && keepsFilter(filter, root, target, judge) && figure;
}

/** The layout without the parts that the judge does not keep, nor those that are left empty. */
export function siftLayout(layout: Layout, resource: Resource, judge: Judge): Layout {
  const { label_field: named } = layout;
  return withoutUndefined({
    ...layout,
    label_field: named !== undefined && judge.keeps(isLabelField(resource, named, '/label_field')) ? named : undefined,
    columns: siftNames(layout.columns, '/columns', isColumn, resource, judge),
    sort: siftSort(layout.sort, '', resource, judge),
    quick_filters: sifted(
      layout.quick_filters,
      '/quick_filters',
      (quick, at) => keepsFilter(quick.filter_group, at, resource, judge) && quick,
    ),
    fields: siftFields(layout.fields, resource, judge),
    figures: sifted(layout.figures, '/figures', (figure, at) => siftFigure(figure, at, resource, judge)),
    sections: sifted(layout.sections, '/sections', (section, at) => {
      const fields = siftNames(section.fields, `${at}/fields`, isOnPage, resource, judge);
      return fields && { ...section, fields };
    }),
    related: sifted(layout.related, '/related', (list, at) => siftRelated(list, at, resource, judge)),
    documents: siftNames(layout.documents, '/documents', isDocument, resource, judge),
    actions: sifted(layout.actions, '/actions', (name, at) => judge.keepsAction(name, at) && name),
  });
}
