import type { Resource } from '../../../../catalog/model.js';
import type { ResolveContext } from '../../../../catalog/resolve/context.js';
import { layersOf } from '../../../../catalog/resolve/layouts.js';
import { RequestSegments } from '../../../../segments/request-segments.js';
import type { Visit } from '../../../core/access/gate.js';
import { problemIn } from '../../../core/registry/open-parts.js';
import type { Layout } from '../model/layout-schemas.js';
import { type Judge, siftLayout } from './sift-layout.js';

const PARTS = ['quick_filters', 'figures', 'sections', 'related', 'documents', 'actions'] as const;

export type PageLayout = Pick<Layout, (typeof PARTS)[number]>;

/** For trying filters out. A segment that was opened in the visit's own would be brought up to date by its next read. */
export function tryingOut({ context, segments, request }: Visit): ResolveContext {
  const unread = { settle: () => Promise.reject(new Error('These segments are not for reading.')) };
  return { ...context, segment: new RequestSegments(segments.directory, unread, request.signal).condition };
}

/** An action's name only ever ranks the caller's own actions, so any may stay. */
function judgeIn(context: ResolveContext): Judge {
  return { catalog: context.catalog, keeps: (test) => !problemIn(test, context), keepsAction: () => true };
}

/** A stored format applies even if it names a hidden field. In a draft, that would tell such a field from a missing one. */
export function siftDraft(draft: Layout, context: ResolveContext): Layout[] {
  const resource = context.catalog.resources.get(draft.resource);
  if (!resource) return [];
  const { fields } = siftLayout({ resource: draft.resource, fields: draft.fields }, resource, judgeIn(context));
  return [{ ...draft, fields }];
}

/** The parts of a resource's screens for one caller: those of their role's layout that they see, else the default's. */
export function pageLayoutOf(
  visit: Visit,
  resource: Resource,
  parts: readonly (keyof PageLayout)[] = PARTS,
): PageLayout {
  const layers = layersOf(resource, visit.context) as readonly Layout[];
  if (layers.length === 0) return {};
  const judge = judgeIn(tryingOut(visit));
  const page = layers.reduceRight<PageLayout>((below, layer) => {
    const wanted = Object.fromEntries(parts.map((part) => [part, layer[part]]));
    return { ...below, ...siftLayout({ resource: resource.name, ...wanted }, resource, judge) };
  }, {});
  const { related, sections } = page;
  return {
    ...page,
    sections: sections?.filter(({ fields }) => fields.length > 0),
    related: related?.filter((list) => list === related.find(({ relation }) => relation === list.relation)),
  };
}
