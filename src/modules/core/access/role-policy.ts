import { fieldOfColumn } from '../../../catalog/field-facts.js';
import type { Catalog, Link, Relation, Resource } from '../../../catalog/model.js';
import type { Policy, Visibility } from '../../../catalog/resolve/context.js';
import { readsConcealed } from '../../../catalog/resolve/hand-written.js';
import type { Permission } from '../roles/role.js';

export type PermissionOn = (resource: Resource) => Permission | undefined;

const STRICTEST_FIRST: readonly Visibility[] = ['hidden', 'masked'];

/**
 * A role as a `Policy`. It hides or masks the fields that the role lists, and anything else that would reveal their
 * values.
 */
export class RolePolicy implements Policy {
  private readonly known = new Map<Resource, Map<string, Visibility>>();

  constructor(
    private readonly catalog: Catalog,
    private readonly on: PermissionOn,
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
    const source = resource.fields.get(name)?.source;
    const relation = resource.relations.get(name);
    if (relation && !this.mayCross(resource, relation)) return 'hidden';
    if (source?.kind === 'computed' && readsConcealed(source, resource, this.catalog, this)) return 'hidden';
    const copied = source?.kind === 'column' ? this.ofOriginals(resource, name, source.column) : [];
    const all = [this.listed(resource, name), ...copied];
    return STRICTEST_FIRST.find((visibility) => all.includes(visibility)) ?? 'visible';
  }

  private listed(resource: Resource, name: string): Visibility {
    const { hidden, masked } = this.on(resource) ?? {};
    return hidden?.includes(name) ? 'hidden' : masked?.includes(name) ? 'masked' : 'visible';
  }

  /**
   * The visibility of the columns that this foreign key refers to. It holds a copy of their values, so it must be
   * concealed too.
   */
  private ofOriginals(resource: Resource, name: string, column: string): Visibility[] {
    if (resource.key.some((field) => field.name === name)) return [];
    return [...resource.relations.values()].flatMap(({ kind, links, through, target: targetName }) => {
      const target = this.catalog.resources.get(targetName);
      if (kind !== 'one' || through || !target) return [];
      return links
        .flatMap(({ from, to }) => (from === column ? (fieldOfColumn(target.fields, to) ?? []) : []))
        .map((original) => this.listed(target, original.name));
    });
  }

  /**
   * Whether the role may follow a relation. Doing so reveals the columns on both sides of the join, and the rows of any
   * join table, so all of those must be visible.
   */
  private mayCross(resource: Resource, { target: name, links, through }: Relation): boolean {
    const target = this.catalog.resources.get(name);
    if (!target || !this.shows(resource, links, 'from') || !this.shows(target, through?.links ?? links, 'to')) {
      return false;
    }
    if (!through) return true;
    return [...this.catalog.resources.values()]
      .filter(({ table }) => table.schema === through.table.schema && table.name === through.table.name)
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
