import type { Resource } from '../../../../catalog/model.js';
import type { Visit } from '../../../core/access/gate.js';
import { isOpenFilter, isOpenPart } from '../../../core/registry/open-parts.js';
import { isSameJson } from '../../../core/saves/previous.js';
import type { ActionSettings } from '../../actions/define/action-settings.js';
import { runnableActions } from '../../actions/define/find-action.js';
import { actionsInForce } from '../../actions/simple/in-force.js';
import type { Layout, RelatedLayout } from '../model/layout-schemas.js';
import { tryingOut } from '../parts/page-layout.js';
import { type Judge, siftLayout, withoutUndefined } from '../parts/sift-layout.js';
import { putBack, putBackMembers } from './put-back.js';

function judgeFor(visit: Visit, resource: Resource, settings: ActionSettings): Judge {
  const own = { ...tryingOut(visit), layouts: undefined };
  const runnable = runnableActions(actionsInForce(visit, settings), visit, resource).map(({ name }) => name);
  return {
    catalog: own.catalog,
    keeps: (test, filter) => isOpenPart(test, own) && (!filter || isOpenFilter(filter.group, filter.resource, own)),
    keepsAction: (name) => runnable.includes(name),
  };
}

/** Gives the part of any layout of this resource that the delegate may see. */
export function seenBy(visit: Visit, resource: Resource, actions: ActionSettings): (layout: Layout) => Layout {
  const judge = judgeFor(visit, resource, actions);
  return (layout) => siftLayout(layout, resource, judge);
}

/** What a delegate sent, with all of the stored layout that they were not shown. */
export function withUnseen(sent: Layout, current: Layout, seen: (layout: Layout) => Layout): Layout {
  const { resource } = current;
  const shown = seen(current);
  const list = <Key extends 'columns' | 'documents' | 'actions' | 'quick_filters' | 'figures'>(key: Key): Layout[Key] =>
    putBack<unknown>(sent[key], current[key], (item) => !seen({ resource, [key]: [item] })[key]) as Layout[Key];
  const seenList = (one: RelatedLayout): RelatedLayout | undefined => seen({ resource, related: [one] }).related?.[0];
  const wholeList = (one: RelatedLayout): RelatedLayout => {
    const old = current.related?.find((other) => other.relation === one.relation && seenList(other));
    const part = old && seenList(old);
    if (!old || !part) return one;
    if (isSameJson(one, part)) return old;
    const columns = putBack(one.columns, old.columns, (name) => !part.columns?.includes(name));
    return withoutUndefined({ ...one, columns, sort: one.sort ?? (part.sort ? undefined : old.sort) });
  };
  const fields = new Map(Object.entries(sent.fields ?? {}));
  const seenFields = new Map(Object.entries(shown.fields ?? {}));
  for (const [name, settings] of Object.entries(current.fields ?? {})) {
    const unseen = Object.entries(settings).filter(([key]) => !(key in (seenFields.get(name) ?? {})));
    if (unseen.length > 0) fields.set(name, { ...Object.fromEntries(unseen), ...fields.get(name) });
  }
  const inSections = new Set(shown.sections?.flatMap((section) => section.fields));
  return withoutUndefined({
    ...sent,
    label_field: sent.label_field ?? (shown.label_field === undefined ? current.label_field : undefined),
    columns: list('columns'),
    sort: sent.sort ?? (shown.sort ? undefined : current.sort),
    quick_filters: list('quick_filters'),
    fields: fields.size > 0 ? Object.fromEntries(fields) : undefined,
    figures: list('figures'),
    sections: putBackMembers(
      sent.sections,
      current.sections,
      { of: (section) => section.fields, into: (section, names) => ({ ...section, fields: names }), keyOf: String },
      (name: string) => !inSections.has(name),
    ),
    related: putBack(
      sent.related?.map(wholeList),
      current.related,
      (one) => !seenList(one),
      ({ relation }) => relation,
    ),
    documents: list('documents'),
    actions: list('actions'),
  });
}
