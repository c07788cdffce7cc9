import {
  type Figure,
  type Format,
  type Layout,
  type Menu,
  type Property,
  propertyName,
  sortsOf,
} from '../../../../src/ui-contract';
import type { Resources } from '../../api/queries';
import type { Resource } from '../../api/types';
import { FUNCTION_WORDS } from '../../charts/words';
import { filterWords } from '../../filters/words';
import { columnOf } from '../../list/columns';
import { findProperty, labelOf } from '../../values/properties';
import type { Subject } from './drafts';
import type { Path } from './json';

export const SETTING_WORDS = {
  label: 'Name',
  label_field: 'Records are named by',
  columns: 'Columns',
  sort: 'Sorted by',
  quick_filters: 'Quick filters',
  figures: 'Key figures',
  sections: 'Sections',
  related: 'Related lists',
  documents: 'Document pane',
  actions: 'Actions',
  groups: 'Groups',
  only_listed: 'Everything else',
  help: 'Help',
  format: 'Shown as',
};

export const FORMAT_WORDS: Readonly<Record<Format['kind'], string>> = {
  labels: 'Names and colours',
  money: 'Money',
  percent: 'Percentage',
  duration: 'Length of time',
  bytes: 'File size',
  url: 'Link',
  email: 'Email address',
  phone: 'Phone number',
  country: 'Country',
  markdown: 'Formatted text (Markdown)',
  code: 'Code',
  file: 'File',
  image: 'Image',
};

export const AS_STORED = 'As it is stored';

export function propertyWords(resources: Resources, resource: Resource, property: Property): string {
  const [found, name] = [findProperty(resources, resource, property), propertyName(property)];
  return columnOf(resources, resource, name)?.label ?? (found ? labelOf(found) : name);
}

export function targetOf(resources: Resources, resource: Resource, relation: string | undefined): Resource | undefined {
  const found = relation === undefined ? undefined : findProperty(resources, resource, relation);
  return found?.kind === 'relation' ? found.target : undefined;
}

/** What a figure measures, whatever it has been named. */
export function figureWords(resources: Resources, resource: Resource, figure: Figure): string {
  const { relation, property, function: measure = 'count' } = figure;
  if (relation === undefined) return propertyWords(resources, resource, property ?? '');
  if (property === undefined) return propertyWords(resources, resource, relation);
  const target = targetOf(resources, resource, relation) ?? resource;
  return `${propertyWords(resources, resource, relation)}: ${FUNCTION_WORDS[measure]} of ${propertyWords(resources, target, property)}`;
}

/** Such as "Customers for support › Columns". */
export function placeWords({ resource: name, role }: Subject, path: Path, resources: Resources): string {
  const resource = resources.get(name ?? '');
  const [setting, field, part] = path;
  const titles: Readonly<Record<string, string>> = SETTING_WORDS;
  const steps =
    setting === 'fields' && resource && field !== undefined
      ? [propertyWords(resources, resource, field), titles[part ?? '']]
      : [titles[setting ?? '']];
  const whose = `${resource?.label ?? name ?? 'Sidebar'}${role === undefined ? '' : ` for ${role}`}`;
  return [whose, ...steps].filter(Boolean).join(' › ');
}

function formatWords(format: Format): string {
  const options = format.kind === 'labels' ? format.names : { ...format, kind: undefined };
  return withDetail(FORMAT_WORDS[format.kind], ...Object.values(options).filter(Boolean).map(String));
}

function withDetail(label: string, ...details: readonly (string | undefined)[]): string {
  const detail = details.filter(Boolean).join(', ');
  return detail ? `${label} (${detail})` : label;
}

function layoutWords(layout: Partial<Layout>, resource: Resource, resources: Resources, zone: string): string[] {
  const named = (property: Property, owner = resource): string => propertyWords(resources, owner, property);
  const filtered = (filter: Figure['filter_group'], owner: Resource | undefined): string | undefined =>
    filter && owner && filterWords(filter, owner, resources, zone);
  const sorted = (sort: Layout['sort'], owner: Resource): string[] =>
    sortsOf(sort).map(({ property, direction }) => `${named(property, owner)} ${direction === 'desc' ? '↓' : '↑'}`);
  return [
    [layout.label_field ?? [], layout.columns ?? [], layout.documents ?? []].flat().map((name) => named(name)),
    sorted(layout.sort, resource),
    layout.quick_filters?.map(({ label, filter_group: filter }) => withDetail(label, filtered(filter, resource))),
    layout.sections?.map(({ label, fields }) => withDetail(label, ...fields.map((name) => named(name)))),
    layout.actions?.map((name) => resource.actions.find((action) => action.name === name)?.label ?? name),
    layout.figures?.map((figure) =>
      withDetail(
        figure.label ?? figureWords(resources, resource, figure),
        filtered(figure.filter_group, targetOf(resources, resource, figure.relation)),
      ),
    ),
    layout.related?.map(({ relation, label, columns = [], filter_group: filter, sort }) => {
      const target = targetOf(resources, resource, relation) ?? resource;
      const details = [
        ...columns.map((name) => named(name, target)),
        filtered(filter, target),
        ...sorted(sort, target),
      ];
      return withDetail(label ?? named(relation), ...details);
    }),
  ].flatMap((words) => words ?? []);
}

/** A setting's value, for someone who has to choose between two. */
export function valueWords(subject: Subject, path: Path, value: unknown, resources: Resources, zone: string): string {
  const [setting = '', resource] = [path.at(-1), resources.get(subject.resource ?? '')];
  if (value === undefined) return subject.role === undefined ? 'Automatic' : 'As for everyone';
  if (setting === 'label' || setting === 'help') return value as string;
  if (setting === 'format') return value === null ? AS_STORED : formatWords(value as Format);
  const words = resource
    ? layoutWords({ [setting]: value }, resource, resources, zone)
    : setting === 'groups'
      ? (value as Menu['groups']).map(({ label, items }) =>
          withDetail(label, ...items.map((item) => resources.get(item.resource)?.label ?? item.resource)),
        )
      : [value ? 'Out of the way' : 'Shown'];
  return words.join(', ') || 'None';
}
