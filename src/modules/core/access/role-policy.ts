import { fieldOfColumn } from '../../../catalog/field-facts.js';
import { tableId } from '../../../catalog/introspect/schema.js';
import type { Catalog, Field, Link, Relation, Resource } from '../../../catalog/model.js';
import type { Policy, Visibility } from '../../../catalog/resolve/context.js';
import { readsConcealed } from '../../../catalog/resolve/hand-written.js';
import type { Permission } from '../roles/role.js';

export type PermissionOn = (resource: Resource) => Permission | undefined;

/** The parent tables whose rules a resource follows. */
export type ParentsOf = (resource: Resource) => readonly Resource[];

const STRICTEST_FIRST: readonly Visibility[] = ['hidden', 'masked'];

/** Until a relation's source answers, there is no telling whether the role may see, or set, what the field refers to. */
function refersToUnknown({ awaitedRelations, key }: Resource, field: Field): boolean {
  const { source } = field;
  if (!awaitedRelations || source.kind !== 'column' || key.includes(field)) return false;
  return [...awaitedRelations.values()].some((columns) => columns.includes(source.column));
}

/**
 * A role as a `Policy`. It hides or masks the fields that the role lists, and anything else that would reveal their
 * values.
 */
export class RolePolicy implements Policy {
  private readonly known = new Map<Resource, Map<string, Visibility>>();

  constructor(
    private readonly catalog: Catalog,
    private readonly on: PermissionOn,
    private readonly parentsOf: ParentsOf,
  ) {}

  readonly canRead: Policy['canRead'] = (resource) => this.on(resource) !== undefined;

  readonly scope: Policy['scope'] = (resource) => this.on(resource)?.scope;

  readonly visibility: Policy['visibility'] = (resource, name) => {
    const known = this.known.get(resource) ?? new Map<string, Visibility>();
    const found = known.get(name);
    if (found) return found;
    // Callers can send any name, so only real ones are remembered.
    if (!resource.fields.has(name) && !resource.virtuals.has(name) && !resource.relations.has(name)) return 'hidden';
    const visibility = this.judge(resource, name);
    this.known.set(resource, known.set(name, visibility));
    return visibility;
  };

  private judge(resource: Resource, name: string): Visibility {
    if (!this.canRead(resource)) return 'hidden';
    const field = resource.fields.get(name);
    const source = field?.source;
    const relation = resource.relations.get(name);
    if (relation && !this.mayCross(resource, relation)) return 'hidden';
    if (source?.kind === 'computed' && readsConcealed(source, resource, this.catalog, this)) return 'hidden';
    const all = field ? this.ofField(resource, field) : [this.listed(resource, name)];
    return STRICTEST_FIRST.find((visibility) => all.includes(visibility)) ?? 'visible';
  }

  private listed(resource: Resource, name: string): Visibility {
    const { hidden, masked } = this.on(resource) ?? {};
    return hidden?.includes(name) ? 'hidden' : masked?.includes(name) ? 'masked' : 'visible';
  }

  /** What the role lists for a field, and for every column whose values it is made from, however indirectly. */
  private ofField(resource: Resource, field: Field, seen = new Set<Field>()): Visibility[] {
    if (seen.has(field)) return [];
    seen.add(field);
    const origins = this.originsOf(resource, field).flatMap(([owner, column]) => {
      const origin = fieldOfColumn(owner.fields, column);
      return origin ? this.ofField(owner, origin, seen) : owner.secrets?.includes(column) ? ['hidden' as const] : [];
    });
    return [
      this.listed(resource, field.name),
      ...origins,
      ...(refersToUnknown(resource, field) ? ['hidden' as const] : []),
    ];
  }

  /** The columns that a field is generated from, that it refers to as a foreign key, or that it is in a parent table. */
  private originsOf(resource: Resource, field: Field): (readonly [Resource, string])[] {
    const { source } = field;
    if (source.kind !== 'column' || resource.key.includes(field)) return [];
    const referred = [...resource.relations.values()].flatMap(({ kind, links, through, target: name }) => {
      const target = this.catalog.resources.get(name);
      if (kind !== 'one' || through || !target) return [];
      const columns = links.filter(({ from, to }) => from === source.column && fieldOfColumn(target.fields, to));
      return columns.map(({ to }) => [target, to] as const);
    });
    return [
      ...(source.generatedFrom ?? []).map((column) => [resource, column] as const),
      ...referred,
      ...this.parentsOf(resource).map((parent) => [parent, source.column] as const),
    ];
  }

  /**
   * Whether the role may follow a relation. Doing so reveals the columns on both sides of the join, and the rows of any
   * join table, so all of those must be visible.
   */
  private mayCross(resource: Resource, relation: Relation): boolean {
    const { target: name, links, through, owning, polymorphic } = relation;
    const target = this.catalog.resources.get(name);
    if (!target || !this.shows(resource, links, 'from') || !this.shows(target, through?.links ?? links, 'to')) {
      return false;
    }
    if (polymorphic) return this.visibility(owning ? resource : target, polymorphic.field.name) === 'visible';
    if (!through) return true;
    return [...this.catalog.resources.values()]
      .filter(({ table }) => tableId(table) === tableId(through.table))
      .every(
        (between) =>
          this.canRead(between) &&
          !this.scope(between) &&
          this.shows(between, links, 'to') &&
          this.shows(between, through.links, 'from'),
      );
  }

  private shows(resource: Resource, links: readonly Link[], side: keyof Link): boolean {
    return links.every((link) => {
      const field = fieldOfColumn(resource.fields, link[side]);
      return !field || this.visibility(resource, field.name) === 'visible';
    });
  }
}
