import { isNamedAfter } from '../../../../catalog/draft/words.js';
import { columnFields, fieldOfColumn, keyColumns } from '../../../../catalog/field-facts.js';
import { groupBy } from '../../../../catalog/group-by.js';
import { shortName, tableId } from '../../../../catalog/introspect/schema.js';
import type { Catalog, Resource } from '../../../../catalog/model.js';
import { quote } from '../../../../query/problem.js';
import {
  columnName,
  type Findings,
  type Pair,
  type Reference,
  shareOf,
  type Suggestion,
  suggestion,
} from './finding.js';
import { deletionMarkOf, isStamp } from './kept-columns.js';

/** One of a join table's two references. */
type Side = Omit<Reference, 'reason'>;

/** Turns what was found into relations whose names are free in `catalog`, also if all of them are accepted together. */
export class RelationOffers {
  private readonly taken = new Map<string, Set<string>>();

  constructor(private readonly catalog: Catalog) {}

  /** A pair that is in force is offered again for each resource that it does not reach yet. */
  ofPair(resource: Resource, { name, type, id, parents }: Pair): Suggestion[] {
    const reached = [...(this.catalog.resources.get(resource.name)?.relations.values() ?? [])].flatMap(
      ({ owning, polymorphic, target }) => (owning && polymorphic?.field.name === type.name ? target : []),
    );
    const open = parents.filter(({ target }) => !reached.includes(target.name));
    const groups = reached.length > 0 ? [...groupBy(open, ({ target }) => target).values()] : [open];
    return groups.map((group) => {
      const targets = [...new Set(group.map(({ target }) => target))];
      const sum = (part: 'rows' | 'matched'): number => group.reduce((all, { tally }) => all + tally[part], 0);
      for (const target of targets) this.claim(target, [resource.table.name, `${resource.table.name}_as_${name}`]);
      const reason = `${quote(type.name)} says what ${quote(id.name)} refers to (${targets.map((one) => quote(one.name)).join(', ')}), and ${shareOf({ rows: sum('rows'), matched: sum('matched') })} match.`;
      const subject = [
        columnName(id),
        ...(reached.length > 0 ? targets.map(({ table }) => shortName(table)) : []),
      ].join(':');
      const definition = {
        type: columnName(type),
        id: columnName(id),
        targets: Object.fromEntries(group.map((parent) => [parent.type, shortName(parent.target.table)])),
      };
      return suggestion('relation', resource, { field: id, subject, reason }, { polymorphic: { [name]: definition } });
    });
  }

  ofReference(resource: Resource, reference: Reference, all: Findings['references']): Suggestion[] {
    const { field, role, target, reason } = reference;
    const column = columnName(field);
    const relations = [...(this.catalog.resources.get(resource.name)?.relations.values() ?? [])];
    if (relations.some((one) => one.kind === 'one' && one.target === target.name && one.links[0]?.from === column))
      return [];
    const child = resource.table.name;
    const isOnlyWay =
      all.every((other) => other === reference || other.target !== target) &&
      ![...resource.relations.values()].some((one) => one.owning && one.target === target.name);
    const plain =
      target === resource
        ? role === 'parent'
          ? ['children']
          : []
        : isOnlyWay || isNamedAfter(target.table.name, role)
          ? [child]
          : [];
    const name = this.claim(resource, [role, `${role}_${target.table.name}`]);
    const inverse = this.claim(target, [...plain, `${child}_by_${role}`]);
    const on = { [column]: keyColumns(target)[0] ?? '' };
    const relation = { kind: 'one', target: shortName(target.table), on, inverse } as const;
    const about = { field, subject: `${column}:${relation.target}`, reason };
    return [suggestion('relation', resource, about, { relations: { [name]: relation } })];
  }

  /** A table with two references that are unique as a pair, or that holds little else, joins their targets. */
  ofJoinTable(junction: Resource, found: Findings['references']): Suggestion[] {
    const [near, far, third] = [...this.constrainedSides(junction), ...found].sort((a, b) =>
      a.field.name < b.field.name ? -1 : 1,
    );
    if (!near || !far || third || found.length === 0 || !this.joins(junction, near, far)) return [];
    const table = shortName(junction.table);
    const current = this.catalog.resources.get(near.target.name)?.relations.values() ?? [];
    if ([...current].some(({ through }) => through && tableId(through.table) === tableId(junction.table))) return [];
    const nameOf = (own: Side, other: Side): string => {
      const via = `${other.role}_via_${junction.table.name}`;
      const plural = other.target.table.name;
      return this.claim(
        own.target,
        own.target === other.target || !isNamedAfter(plural, other.role)
          ? [via]
          : [plural, `${plural}_via_${junction.table.name}`],
      );
    };
    const relation = {
      kind: 'many',
      target: shortName(far.target.table),
      on: { [keyColumns(near.target)[0] ?? '']: columnName(near.field) },
      through: { table, on: { [columnName(far.field)]: keyColumns(far.target)[0] ?? '' } },
    } as const;
    const relations = { [nameOf(near, far)]: { ...relation, inverse: nameOf(far, near) } };
    const reason = `${quote(junction.name)} joins ${quote(near.target.name)} and ${quote(far.target.name)}, many to many. ${found.map((one) => one.reason).join(' ')}`;
    return [suggestion('relation', near.target, { subject: `through:${table}`, reason }, { relations })];
  }

  private constrainedSides(junction: Resource): Side[] {
    return [...junction.relations.values()].flatMap(
      ({ name, owning, polymorphic, links: [link, second], target: to }) => {
        const [field, target] = [link && fieldOfColumn(junction.fields, link.from), this.catalog.resources.get(to)];
        const isPlain = owning && !polymorphic && !second && target && keyColumns(target).join() === link?.to;
        return isPlain && field ? [{ field, role: name, target }] : [];
      },
    );
  }

  private joins(junction: Resource, ...sides: Side[]): boolean {
    const fields = sides.map(({ field }) => field);
    const isUnique = (columns: readonly string[]): boolean =>
      junction.uniques.some((unique) => unique.every((column) => columns.includes(column)));
    const hasScope = this.catalog.resources.get(junction.name)?.scope.length !== 0 || deletionMarkOf(junction);
    if (hasScope || sides.some(({ target }) => target.name === junction.name)) return false;
    if (fields.some((field) => isUnique([columnName(field)]))) return false;
    const isBare = columnFields(junction).every(
      (field) => [...fields, ...junction.key].includes(field) || isStamp(field),
    );
    return isBare || isUnique(fields.map(columnName));
  }

  private claim({ name }: Resource, wishes: readonly string[]): string {
    const { fields, relations, virtuals, secrets = [] } = this.catalog.resources.get(name) as Resource;
    const taken =
      this.taken.get(name) ?? new Set([...fields.keys(), ...relations.keys(), ...virtuals.keys(), ...secrets]);
    // A dot would read as a path.
    const names = wishes.map((wish) => wish.replaceAll('.', '_'));
    let free = names.find((wish) => !taken.has(wish));
    for (let number = 2; free === undefined || taken.has(free); number++) free = `${names.at(-1)}_${number}`;
    this.taken.set(name, taken.add(free));
    return free;
  }
}
