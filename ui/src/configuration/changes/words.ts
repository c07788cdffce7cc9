import {
  asValues,
  type Difference,
  exactText,
  type Filter,
  type FilterValue,
  isGroup,
  type PathStep,
  type Property,
  propertyName,
  unmistakable,
  type Value,
} from '../../../../src/ui-contract';
import { lookalikesAmong, type Reading } from '../../api/lookalikes';
import type { Resources } from '../../api/queries';
import type { Resource } from '../../api/types';
import { filterWords } from '../../filters/words';
import { choiceLabel } from '../../values/choice';
import { findProperty, labelOf } from '../../values/properties';

interface Labelled {
  readonly name: string;
  readonly label: string;
}

export interface Wording {
  readonly resources: Resources;
  /** The one whose fields are named at this place in a definition. */
  readonly resource: Resource | undefined;
  readonly zone: string;
  /** Collects each single value that is put into words. */
  readonly readings?: Reading[];
}

export const NOT_SET = 'Not set';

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
  if (!found) return propertyName(property);
  const own = found.kind === 'field' ? found.field : undefined;
  return own && hasTwin(own, found.owner.fields) ? `${labelOf(found)} (${propertyName(property)})` : labelOf(found);
}

/** Under these keys, a text is the name of an action. */
const ACTION_KEYS = /^(actions|approve)$/;

function hasTwin(one: Labelled, all: readonly Labelled[]): boolean {
  return all.some(({ name, label }) => label === one.label && name !== one.name);
}

/** The label of the one with this name, and the name too if another has that label. */
function labelAmong(name: string, all: readonly Labelled[]): string {
  const one = all.find((other) => other.name === name);
  return one ? (hasTwin(one, all) ? `${one.label} (${name})` : one.label) : name;
}

function stepWords({ name, isItem }: PathStep, above: string, wording: Wording): string {
  if (above === 'permissions' || above === 'items')
    return name === '*' ? 'All resources' : labelAmong(name, [...wording.resources.values()]);
  if (PROPERTY_KEYS.test(above) || above === 'related') return propertyWords(name, wording);
  return isItem ? unmistakable(name) : (KEY_WORDS.get(name) ?? choiceLabel(name));
}

/** A chart, a related list and a role's permission are each about a resource of their own. */
function within({ name, part }: PathStep, above: string, wording: Wording): Wording {
  const { resources, resource } = wording;
  const named = above === 'permissions' ? name : part?.resource;
  if (typeof named === 'string') return { ...wording, resource: resources.get(named) };
  const found = resource && typeof part?.relation === 'string' && findProperty(resources, resource, part.relation);
  return found && found.kind === 'relation' ? { ...wording, resource: found.target } : wording;
}

/** A filter for each value that a filter holds, with that value alone. */
function singled(filter: Filter): Filter[] {
  if (isGroup(filter)) return filter.expressions.flatMap(singled);
  const values = filter.values.flatMap<FilterValue>((value) =>
    isGroup(value) ? singled(value).map((one) => ({ conditional: 'and', expressions: [one] })) : [value],
  );
  return values.length > 0 ? values.map((value) => ({ ...filter, values: [value] })) : [filter];
}

function valueWords(value: Value, key: string, wording: Wording): string {
  const words = wordsFor(value, key, wording);
  if (typeof value === 'string') wording.readings?.push([value, words]);
  return words;
}

function wordsFor(value: Value, key: string, wording: Wording): string {
  const { resources, resource, zone } = wording;
  if (value === null || value === '') return 'Empty';
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  if (typeof value === 'string' && key === 'resource') return labelAmong(value, [...resources.values()]);
  if (typeof value === 'string' && ACTION_KEYS.test(key)) return labelAmong(value, resource?.actions ?? []);
  if (typeof value === 'string' && PROPERTY_KEYS.test(key)) return propertyWords(value, wording);
  if (Array.isArray(value))
    return (value as readonly Value[]).map((item) => valueWords(item, key, wording)).join(', ') || 'None';
  const object = asValues(value);
  if (!object) return typeof value === 'string' ? value : exactText(value);
  if (resource && Array.isArray(object.expressions)) {
    const filter = value as unknown as Filter;
    const say = (one: Filter): string => filterWords(one, resource, resources, zone);
    for (const one of singled(filter)) wording.readings?.push([one, say(one)]);
    return say(filter) || 'All records';
  }
  if (key === 'approval' && Object.keys(object).length === 0) return 'Always needed';
  if (key === 'sort' && object.property)
    return `${propertyWords(object.property as Property, wording)} ${object.direction === 'desc' ? 'descending' : 'ascending'}`;
  const parts = Object.entries(object).map(([name, part = null]) => {
    return `${stepWords({ name }, key, wording)}: ${valueWords(part, name, wording)}`;
  });
  return parts.length > 0 ? `(${parts.join('; ')})` : 'None';
}

export interface WordedSide {
  readonly words: string;
  /** Its parts as they are stored, where the words alone would hide a difference. */
  readonly exact: readonly string[];
}

export interface WordedDifference {
  readonly setting: string;
  readonly before?: WordedSide;
  readonly after?: WordedSide;
}

function sidesOf(values: readonly (Value | undefined)[], key: string, wording: Wording): (WordedSide | undefined)[] {
  const sides = values.map((value) => {
    const readings: Reading[] = [];
    const words = value === undefined ? NOT_SET : valueWords(value, key, { ...wording, readings });
    return { value, words, readings };
  });
  const isAlike = lookalikesAmong(sides.flatMap(({ readings }) => readings));
  const parts = sides.map(({ readings }) => readings.filter(isAlike).map(([part]) => exactText(part)));
  const partsDiffer = new Set(parts.map(String)).size > 1;
  const isWholeAlike = lookalikesAmong(sides.map(({ value, words }) => [value, words]));
  return sides.map(({ value, words }, index) => {
    if (value === undefined) return undefined;
    const whole = isWholeAlike([value, words]) ? [exactText(value)] : [];
    return { words, exact: partsDiffer ? (parts[index] ?? []) : whole };
  });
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
  const [was, is] = sidesOf([before, after], key, wording);
  return { setting: words.join(' › '), before: was, after: is };
}
