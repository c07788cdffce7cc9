import { labelOf } from '../../../catalog/draft/words.js';
import { kindsOf } from '../../../catalog/entities/entity-kinds.js';
import type { Field, Relation, Resource } from '../../../catalog/model.js';
import { labelFieldOf } from '../../../catalog/resolve/labels.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { defaultSorts, layoutText, resourceLabel } from '../../../catalog/resolve/layouts.js';
import { resolveSort, sortsVirtuals } from '../../../catalog/resolve/order.js';
import { formatOf, presentationOf, shownLabel, shownRelationLabel } from '../../../catalog/resolve/presentation.js';
import { type Member, membersOf, operatorsOf } from '../../../catalog/resolve/properties.js';
import { searchedFields } from '../../../catalog/resolve/search.js';
import { sourceApart } from '../../../catalog/sources.js';
import type { Sort } from '../../../query/ast.js';
import { attempt } from '../../../query/problem.js';
import { renamedIn } from '../../../query/renamed.js';
import { parentsOf } from '../../core/access/inheritance.js';
import { entityColumnOf, isRequired, referencesOf, whyReadOnly } from '../../core/writer/values/editable.js';
import type { FieldDescription, RelationDescription, ResourceDescription } from './description-schemas.js';

type FormFacts = Pick<
  FieldDescription,
  'creatable' | 'editable' | 'locked' | 'required' | 'has_default' | 'max_length' | 'precision' | 'scale'
>;

const NOT_IN_FORMS: FormFacts = { creatable: false, editable: false, required: false };

/** What a form needs to know of each field. Whether the caller may save it at all is the resource's `can`. */
function formFacts(resource: Resource, { catalog, policy }: ResolveContext): (field: Field) => FormFacts {
  // A polymorphic pair may still be given a record of another type.
  const closed = referencesOf(resource, catalog).flatMap(({ relation, target, from }) =>
    policy.canRead(target) || relation.polymorphic ? [] : from,
  );
  return (field) => {
    if (resource.readOnly || field.source.kind !== 'column' || closed.includes(field)) return NOT_IN_FORMS;
    if (policy.isLocked?.(resource, field.name)) return { ...NOT_IN_FORMS, locked: true };
    // With a transformer, the column's size says nothing about what may be typed.
    const { length, precision, scale } = (!field.transform && field.source.size) || {};
    return {
      creatable: !whyReadOnly(resource, field, 'create'),
      editable: !whyReadOnly(resource, field, 'update'),
      required: isRequired(resource, field),
      has_default: field.source.hasDefault,
      max_length: length,
      precision,
      scale,
    };
  };
}

/** What a new record's type column can be, in single-table inheritance. */
function kindNames(resource: Resource, field: Field): string[] | undefined {
  const { entity } = resource;
  return entity && entityColumnOf(resource, field)?.isDiscriminator ? [...kindsOf(entity).keys()] : undefined;
}

function holderOf({ owning, through }: Relation): RelationDescription['held_by'] {
  return through ? 'join_table' : owning ? 'self' : 'target';
}

function textsOf(
  resource: Resource,
  name: string,
  label: string,
  context: ResolveContext,
): Pick<FieldDescription, 'label' | 'help'> {
  return {
    label: layoutText(resource, name, 'label', context) ?? label,
    help: layoutText(resource, name, 'help', context),
  };
}

function describeField(
  member: Member,
  resource: Resource,
  context: ResolveContext,
  factsOf: ReturnType<typeof formFacts>,
): FieldDescription[] {
  const operators = operatorsOf(member);
  if (member.kind === 'virtual') {
    const { virtual } = member;
    const { name, label, type } = virtual;
    const choices = virtual.type === 'enum' ? virtual.choices.map(({ value }) => value) : undefined;
    return [
      {
        name,
        ...textsOf(resource, name, label, context),
        type,
        kind: 'virtual',
        nullable: type === 'enum',
        sortable: sortsVirtuals(resource),
        masked: false,
        operators,
        choices,
        ...NOT_IN_FORMS,
      },
    ];
  }
  if (member.kind !== 'subject') return [];
  const { masked } = member;
  const { name, type, element, choices, nullable, sortable, source } = member.subject.field;
  const format = formatOf(member.subject.field, resource, context);
  return [
    {
      name,
      ...textsOf(resource, name, shownLabel(member.subject.field, format), context),
      type,
      kind: source.kind,
      nullable,
      sortable: sortable && !masked,
      masked,
      operators,
      element,
      choices: choices?.slice() ?? kindNames(resource, member.subject.field),
      format,
      ...factsOf(member.subject.field),
    },
  ];
}

function describeRelation(
  member: Member,
  resource: Resource,
  members: readonly Member[],
  context: ResolveContext,
): RelationDescription[] {
  if (member.kind !== 'relation') return [];
  const { name, kind, target, links, polymorphic } = member.relation;
  const listed = kind === 'many' ? context.catalog.resources.get(target) : undefined;
  const plain = shownRelationLabel(member.relation, resource);
  const texts = textsOf(
    resource,
    name,
    listed ? renamedIn(plain, listed.label, resourceLabel(listed, context)) : plain,
    context,
  );
  const via = members
    .flatMap((other) => (kind === 'one' && other.kind === 'subject' ? other.subject.field : []))
    .filter(({ source }) => source.kind === 'column' && links.some(({ from }) => from === source.column))
    .map((field) => field.name);
  const locked = context.policy.isLocked?.(resource, name) ? true : undefined;
  const pair = polymorphic && {
    name: polymorphic.name,
    label: labelOf(polymorphic.name),
    target_label: labelOf(polymorphic.noun),
    type_field: polymorphic.field.name,
    types: [...polymorphic.types],
  };
  const held = { via, held_by: holderOf(member.relation) };
  // A reference is shown as its relation, so help for its field would otherwise appear nowhere.
  const help =
    texts.help ??
    (held.held_by === 'self' ? via : []).flatMap((field) => layoutText(resource, field, 'help', context) ?? [])[0];
  return [{ name, ...texts, help, kind, target, ...held, polymorphic: pair, locked, operators: operatorsOf(member) }];
}

/** A resource, as far as the caller may see. */
export function describeResource(
  resource: Resource,
  context: ResolveContext,
): Omit<ResourceDescription, 'can' | 'manage' | 'actions'> {
  const members = [...membersOf(resource, context).values()];
  const factsOf = formFacts(resource, context);
  const isUsable = (sorts: readonly Sort[]): unknown =>
    sorts.length > 0 && attempt(() => sorts.map((sort) => resolveSort(sort, resource, context)));
  return {
    name: resource.name,
    label: resourceLabel(resource, context),
    key: resource.key.map(({ name }) => name),
    label_field: labelFieldOf(resource, context)?.name ?? null,
    presentation: presentationOf(resource, context),
    default_sort: defaultSorts(resource, context).find(isUsable) ?? [],
    searchable: searchedFields(resource, context).map(({ hops, subject }) =>
      [...hops.map(({ relation }) => relation.name), subject.field.name, ...(subject.path ?? [])].join('.'),
    ),
    store: resource.external ? (resource.external.kind === 'index' ? 'opensearch' : 'custom') : 'postgres',
    source: sourceApart(resource),
    read_only: resource.readOnly,
    parents: parentsOf(resource, context.catalog).flatMap((one) => (context.policy.canRead(one) ? one.name : [])),
    fields: members.flatMap((member) => describeField(member, resource, context, factsOf)),
    relations: members.flatMap((member) => describeRelation(member, resource, members, context)),
  };
}
