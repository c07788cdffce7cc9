import type { Format } from '../../query/formats.js';
import type { Draft } from '../draft/draft.js';
import type { Resource } from '../model.js';
import type { Presentation } from '../presentation.js';

export function presentationFor({ definition }: Draft, resource: Omit<Resource, 'presentation'>): Presentation {
  const formats = new Map<string, Format>();
  for (const { name, names } of resource.fields.values()) {
    const format = definition.fields?.[name]?.format ?? (names && { kind: 'labels', names });
    if (format) formats.set(name, format);
  }
  const related = [...resource.relations.values()].flatMap(({ kind, name }) => (kind === 'many' ? name : []));
  return { formats, columns: [...resource.fields.keys()].slice(0, 8), related, group: undefined, inMenu: true };
}
