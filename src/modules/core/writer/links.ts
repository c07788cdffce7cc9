import { reversed } from '../../../catalog/entities/entity-relations.js';
import { columnFields } from '../../../catalog/field-facts.js';
import type { Field, Link, Relation, Resource, TableName } from '../../../catalog/model.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { allOf, ALWAYS } from '../../../catalog/resolve/predicate.js';
import { memberOf, membersOf } from '../../../catalog/resolve/properties.js';
import { targetRows } from '../../../catalog/resolve/rules.js';
import type { RowImage } from '../../../catalog/row-image.js';
import { sourceOf } from '../../../catalog/sources.js';
import type { Value } from '../../../query/exact-json.js';
import { didYouMean, Problem, quote } from '../../../query/problem.js';
import { encodeKey } from '../../../query/record-key.js';
import { AS_LOGGED } from '../../../stores/postgres/write/find-rows.js';
import { columnOf } from '../../../stores/postgres/write/cells.js';
import { deletePair, hasPair, insertPair, type Pair } from '../../../stores/postgres/write/statements.js';
import { keyParts, recordNotFound } from '../reader/planning/record-keys.js';
import { shownValue } from '../reader/presenting/present.js';
import { type Outcome, RowSkipped, writeBisecting } from './bisect.js';
import { resourcesOn } from './cascade-steps.js';
import { stampsOfNew } from './stamps.js';
import { updateMany } from './update.js';
import { isSame } from './values/compare.js';
import { clearable, linkedFields, lockedField, typeFor } from './values/editable.js';
import { cellOf } from './values/to-cell.js';
import { rowsInScope } from './values/write-scope.js';
import { explainByKey, readBack, requireChange, type WriteContext } from './write-context.js';

export interface Linking {
  readonly key: string;
  readonly relation: string;
  readonly targetKey: string;
  /** False to unlink. */
  readonly linked: boolean;
}

interface End {
  readonly resource: Resource;
  readonly image: RowImage;
}

function relationNamed(
  context: ResolveContext,
  resource: Resource,
  name: string,
): { relation: Relation; target: Resource } {
  const member = memberOf(resource, name, context);
  if (member?.kind === 'relation') return member;
  const known = [...membersOf(resource, context)].flatMap(([other, { kind }]) => (kind === 'relation' ? other : []));
  const hint = didYouMean(name, known);
  throw new Problem(404, 'unknown_relation', `${quote(resource.name)} has no relation ${quote(name)}.`, { hint });
}

/** The end of a relation in whose source its links are kept: by a foreign key, or in a join table. */
export function linkHolder(context: ResolveContext, resource: Resource, name: string): Resource {
  const { relation, target } = relationNamed(context, resource, name);
  const { through, owning } = relation;
  return (through ? sourceOf(through.table) === resource.source : owning) ? resource : target;
}

function fieldsOf({ resource, image }: End, links: readonly Link[], side: keyof Link, needsValues: boolean): Field[] {
  const fields = linkedFields(resource, links, side);
  if (fields && !(needsValues && fields.some((field) => cellOf(image, field) === null))) return fields;
  throw new Problem(422, 'not_linkable', `The record of ${quote(resource.name)} has no value to link by.`);
}

/** A foreign key links the two, so this is an update of the record that holds it. */
async function setReference(
  write: WriteContext,
  holder: End,
  other: End,
  { links, polymorphic }: Pick<Relation, 'links' | 'polymorphic'>,
  linked: boolean,
): Promise<Outcome> {
  const [from, to] = [fieldsOf(holder, links, 'from', false), fieldsOf(other, links, 'to', true)];
  const key = encodeKey(holder.image.key);
  const type = cellOf(holder.image, polymorphic?.field);
  const isLinked =
    (!polymorphic || polymorphic.types.includes(type ?? '')) &&
    from.every((field, index) => isSame(field, cellOf(holder.image, field), cellOf(other.image, to[index])));
  if (isLinked === linked) return { status: 'unchanged', key };
  const values = linked
    ? from.map((field, index) => [field.name, shownValue(field, cellOf(other.image, to[index]))] as const)
    : clearable(from).map(({ name }) => [name, null] as const);
  const typed = polymorphic ? [[polymorphic.field.name, typeFor(polymorphic, type, linked)] as const] : [];
  const update = { key, values: Object.fromEntries<Value>([...values, ...typed]) };
  const [outcome] = await updateMany(write, holder.resource, [update]);
  return outcome as Outcome;
}

function pairOf(own: End, other: End, links: readonly Link[], onward: readonly Link[]): Pair {
  const side = (end: End, joins: readonly Link[], near: keyof Link, far: keyof Link): Pair =>
    fieldsOf(end, joins, near, true).map((field, index) => ({
      field,
      column: joins[index]?.[far] as string,
      cell: cellOf(end.image, field) as string,
    }));
  const parts = [...side(own, links, 'from', 'to'), ...side(other, onward, 'to', 'from')];
  const pair = [...new Map(parts.map((part) => [part.column, part])).values()];
  // Both sides may share a column, such as a tenant's id.
  if (parts.every((part) => pair.some(({ column, cell }) => column === part.column && cell === part.cell))) return pair;
  throw new Problem(422, 'not_linkable', 'The two records disagree on a value that their link would share.');
}

function stampsOfPair({ context }: WriteContext, table: TableName): Pair {
  const [junction] = resourcesOn(context.catalog, table, []);
  const stamps = junction ? [...stampsOfNew(junction, new Date())] : [];
  return stamps.map(([field, cell]) => ({ field, column: columnOf(field).column, cell: cell ?? '' }));
}

async function setPair(
  write: WriteContext,
  own: End,
  other: End,
  relation: Relation,
  linked: boolean,
): Promise<Outcome> {
  const { session } = write;
  const { table, links: onward } = relation.through as NonNullable<Relation['through']>;
  const pair = pairOf(own, other, relation.links, onward);
  const [key, targetKey] = [encodeKey(own.image.key), encodeKey(other.image.key)];
  if ((await hasPair(session, table, pair)) === linked) return { status: 'unchanged', key };
  await (linked
    ? insertPair(session, table, [...pair, ...stampsOfPair(write, table)])
    : deletePair(session, table, pair));
  if ((await hasPair(session, table, pair)) !== linked) throw new RowSkipped();
  await write.journal.noteLinks(table, [Object.fromEntries(pair.map(({ column, cell }) => [column, cell]))]);
  await write.journal.audit([
    {
      action: linked ? 'record.link' : 'record.unlink',
      resource: own.resource.name,
      keys: [key],
      details: { relation: relation.name, target: other.resource.name, target_key: targetKey },
      sources: [own.resource.name, other.resource.name],
    },
  ]);
  return { status: 'updated', key };
}

/** Links or unlinks two records that the caller can see. Doing it twice changes nothing. */
export async function setLink(write: WriteContext, resource: Resource, linking: Linking): Promise<Outcome> {
  const { key, targetKey, linked } = linking;
  const { relation, target } = relationNamed(write.context, resource, linking.relation);
  const changed = relation.owning || relation.through ? resource : target;
  requireChange(write, changed, 'update', linkHolder(write.context, resource, relation.name));
  if (write.context.policy.isLocked?.(resource, relation.name)) throw lockedField(relation.name);

  async function endOf(end: Resource, endKey: string, among = ALWAYS): Promise<End> {
    const where = allOf([among, await rowsInScope(write, end)]);
    const lookup = { resource: end, where, tuples: [keyParts(end, endKey) ?? []], ...AS_LOGGED };
    const read = end === changed && write.lookups.reaches(end) ? 'lock' : 'find';
    const image = end.key.length > 0 ? (await write.lookups[read](lookup, columnFields(end)))[0]?.[0] : undefined;
    if (!image) throw recordNotFound(end, endKey);
    return { resource: end, image };
  }

  async function run(): Promise<Map<Linking, Outcome>> {
    const own = await endOf(resource, key);
    // Linking gives a record the type that a polymorphic relation keeps to.
    const among = relation.polymorphic ? ALWAYS : targetRows(relation, target, write.context);
    const other = await endOf(target, targetKey, among);
    if (!relation.through) {
      const [holder, referred, links] = relation.owning
        ? [own, other, relation.links]
        : [other, own, reversed(relation.links)];
      return new Map([[linking, await setReference(write, holder, referred, { ...relation, links }, linked)]]);
    }
    const outcome = await setPair(write, own, other, relation, linked);
    await readBack(write, resource, [linking], [own.image.key]);
    return new Map([[linking, outcome]]);
  }

  const [outcome] = await writeBisecting(write, [linking], {
    run,
    explain: (_, error) => explainByKey(write, resource, key, error),
  });
  return outcome as Outcome;
}
