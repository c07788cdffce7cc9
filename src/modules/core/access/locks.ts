import { tableId } from '../../../catalog/introspect/schema.js';
import type { Catalog, Link, Relation, Resource, TableName } from '../../../catalog/model.js';
import type { ParentsOf, PermissionOn } from './role-policy.js';

/** The resources that hold one relation's links, each with the columns that hold them. */
function holdersOf(resource: Resource, relation: Relation, { resources }: Catalog): [Resource, string[]][] {
  const { links, owning, through, target, polymorphic } = relation;
  const type = polymorphic?.field.source.kind === 'column' ? [polymorphic.field.source.column] : [];
  const columns = (of: readonly Link[], side: keyof Link): string[] => of.map((link) => link[side]);
  if (owning) return [[resource, [...columns(links, 'from'), ...type]]];
  const inTable = (table: TableName, held: string[]): [Resource, string[]][] =>
    [...resources.values()].filter((other) => tableId(other.table) === tableId(table)).map((other) => [other, held]);
  if (through) return inTable(through.table, [...columns(links, 'to'), ...columns(through.links, 'from')]);
  const holder = resources.get(target);
  return holder ? [[holder, [...columns(links, 'to'), ...type]]] : [];
}

/** What a role may change only by running an action: what it lists as `locked`, and the other ways to change that. */
export class Locks {
  private readonly columns = new Map<string, Set<string>>();
  /** By `tableId`, the columns that are locked in a descendant, whose rows a write to this table reaches too. */
  private readonly lockedBelow = new Map<string, Set<string>>();
  private readonly joinTables = new Set<string>();

  constructor(
    private readonly catalog: Catalog,
    on: PermissionOn,
    private readonly parentsOf: ParentsOf,
  ) {
    for (const resource of catalog.resources.values()) {
      for (const name of on(resource)?.locked ?? []) this.lock(resource, name);
    }
  }

  /** For a field or a relation. */
  has(resource: Resource, name: string): boolean {
    const source = resource.fields.get(name)?.source;
    if (source) return source.kind === 'column' && this.hasColumn(resource, source.column);
    const relation = resource.relations.get(name);
    if (!relation) return false;
    if (relation.through && this.joinTables.has(tableId(relation.through.table))) return true;
    // One locked part of a composite reference, such as a tenant's id, leaves the other parts free to change.
    return holdersOf(resource, relation, this.catalog).some(([holder, columns]) =>
      columns[(relation.through ?? relation.polymorphic) ? 'some' : 'every']((column) =>
        this.hasColumn(holder, column),
      ),
    );
  }

  /** Whether the resource's rows are the links of a locked many-to-many relation, so that deleting one would unlink. */
  holdsLinks({ table }: Resource): boolean {
    return this.joinTables.has(tableId(table));
  }

  private hasColumn(resource: Resource, column: string): boolean {
    return this.lockedBelow.get(tableId(resource.table))?.has(column) === true || this.follows(resource, column);
  }

  /** Whether the column is locked in the resource itself, or in a parent whose rules it follows. */
  private follows(resource: Resource, column: string): boolean {
    if (this.columns.get(resource.name)?.has(column)) return true;
    return this.parentsOf(resource).some((parent) => this.follows(parent, column));
  }

  private lock(resource: Resource, name: string): void {
    const source = resource.fields.get(name)?.source;
    if (source?.kind === 'column') this.lockColumns(resource, [source.column, ...(source.generatedFrom ?? [])]);
    const relation = resource.relations.get(name);
    if (!relation) return;
    if (relation.through) this.joinTables.add(tableId(relation.through.table));
    for (const [holder, columns] of holdersOf(resource, relation, this.catalog)) this.lockColumns(holder, columns);
  }

  private lockColumns({ name, ancestors }: Resource, columns: readonly string[]): void {
    this.columns.set(name, new Set([...(this.columns.get(name) ?? []), ...columns]));
    for (const id of ancestors.map(tableId))
      this.lockedBelow.set(id, new Set([...(this.lockedBelow.get(id) ?? []), ...columns]));
  }
}
