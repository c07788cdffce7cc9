import {
  asValues,
  type Difference,
  type Filter,
  type PathStep,
  type Property,
  type Value,
} from '../../../../src/ui-contract';
import type { Resources } from '../../api/queries';
import type { Resource } from '../../api/types';
import { filterWords } from '../../filters/words';
import { choiceLabel } from '../../values/choice';
import { findProperty, labelOf } from '../../values/properties';
import { textOf } from '../../values/value-view';

export interface Wording {
  readonly resources: Resources;
  /** The one whose fields are named at this place in a definition. */
  readonly resource: Resource | undefined;
  readonly zone: string;
}

/** Keys that would mean little to someone who has not read the API. */
const KEY_WORDS = new Map(
  Object.entries({
    filter_group: 'Filter',
    label_field: 'Field that names a record',
    related: 'Related lists',
    figures: 'Key figures',
    documents: 'Document pane',
    only_listed: 'Hide the rest',
    can: 'Rights',
    when: 'Condition',
    set: 'Sets',
    scope: 'Records in scope',
  }),
);

/** Under these keys, a text is the name of a field or a relation. */
const PROPERTY_KEYS = /^(columns|fields?|label_field|documents|property|hidden|masked|locked|set|split_by)$/;

function propertyWords(property: Property, { resources, resource }: Wording): string {
  const found = resource && findProperty(resources, resource, property);
  return found ? labelOf(found) : [property].flat().join('.');
}

function stepWords({ name, isItem }: PathStep, above: string, wording: Wording): string {
  if (above === 'permissions' || above === 'items')
    return name === '*' ? 'All resources' : (wording.resources.get(name)?.label ?? name);
  if (PROPERTY_KEYS.test(above) || above === 'related') return propertyWords(name, wording);
  return isItem ? name : (KEY_WORDS.get(name) ?? choiceLabel(name));
}

/** A chart, a related list and a role's permission are each about a resource of their own. */
function within({ name, part }: PathStep, above: string, wording: Wording): Wording {
  const { resources, resource } = wording;
  const named = above === 'permissions' ? name : part?.resource;
  if (typeof named === 'string') return { ...wording, resource: resources.get(named) };
  const found = resource && typeof part?.relation === 'string' && findProperty(resources, resource, part.relation);
  return found && found.kind === 'relation' ? { ...wording, resource: found.target } : wording;
}

function valueWords(value: Value, key: string, wording: Wording): string {
  const { resources, resource, zone } = wording;
  if (value === null || value === '') return 'Empty';
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  if (typeof value === 'string' && key === 'resource') return resources.get(value)?.label ?? value;
  if (typeof value === 'string' && PROPERTY_KEYS.test(key)) return propertyWords(value, wording);
  if (Array.isArray(value))
    return (value as readonly Value[]).map((item) => valueWords(item, key, wording)).join(', ') || 'None';
  const object = asValues(value);
  if (!object) return textOf(value);
  if (resource && Array.isArray(object.expressions))
    return filterWords(value as unknown as Filter, resource, resources, zone) || 'All records';
  if (key === 'approval' && Object.keys(object).length === 0) return 'Always needed';
  if (key === 'sort' && object.property)
    return `${propertyWords(object.property as Property, wording)} ${object.direction === 'desc' ? 'descending' : 'ascending'}`;
  const parts = Object.entries(object).map(([name, part = null]) => {
    return `${stepWords({ name }, key, wording)}: ${valueWords(part, name, wording)}`;
  });
  return parts.length > 0 ? `(${parts.join('; ')})` : 'None';
}

export interface WordedDifference {
  readonly setting: string;
  readonly before?: string;
  readonly after?: string;
}

/** With labels in place of names, and filters as sentences. */
export function inWords({ path, before, after }: Difference, outermost: Wording): WordedDifference {
  const words: string[] = [];
  let [wording, key] = [outermost, ''];
  for (const step of path) {
    words.push(stepWords(step, key, wording));
    wording = within(step, key, wording);
    // A field may be called `columns`, and that makes no properties of what is said about it.
    key = step.isItem || PROPERTY_KEYS.test(key) ? '' : step.name;
  }
  const side = (value: Value | undefined): string | undefined =>
    value === undefined ? undefined : valueWords(value, key, wording);
  return { setting: words.join(' › '), before: side(before), after: side(after) };
}
