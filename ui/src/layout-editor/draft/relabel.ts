import { type Layout, renamedIn } from '../../../../src/ui-contract';
import type { Resources } from '../../api/queries';
import type { Relation, Resource } from '../../api/types';
import { isLayout } from './drafts';
import type { Editing } from './editing';
import { valueAt } from './json';
import { tidy } from './tidy';

type Looks = NonNullable<Layout['fields']>[string];

function relabel(resource: Resource, layout: Layout): Resource {
  const looksOf = (name: string): Looks => valueAt(layout, ['fields', name]) ?? {};
  return {
    ...resource,
    label: layout.label ?? resource.label,
    fields: resource.fields.map((field) => {
      const { label = field.label, format = field.format } = looksOf(field.name);
      return { ...field, label, format: format ?? undefined };
    }),
    relations: resource.relations.map((one) => ({ ...one, label: looksOf(one.name).label ?? one.label })),
  };
}

/** All that the editor may see, under the names and formats of the layout that is edited. The page may show less. */
export function relabelled({
  automatic,
  entries,
  drafts,
  role,
}: Pick<Editing, 'automatic' | 'entries' | 'drafts' | 'role'>): Resources {
  const resources = new Map(automatic);
  const layouts = [...new Set([...entries.keys(), ...drafts.keys()])]
    .flatMap((key) => drafts.get(key)?.value ?? entries.get(key)?.definition ?? [])
    .filter(isLayout);
  for (const whom of new Set([undefined, role])) {
    for (const layout of layouts.filter((one) => one.role === whom)) {
      const resource = resources.get(layout.resource);
      if (resource) resources.set(resource.name, relabel(resource, tidy(layout)));
    }
  }
  const follow = (relation: Relation): Relation => {
    const [was, now] = [automatic, resources].map((all) => all.get(relation.target)?.label);
    return relation.kind === 'many' && was && now
      ? { ...relation, label: renamedIn(relation.label, was, now) }
      : relation;
  };
  return new Map([...resources].map(([name, one]) => [name, { ...one, relations: one.relations.map(follow) }]));
}
