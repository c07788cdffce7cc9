import { tableId } from '../../catalog/introspect/schema.js';
import { keyColumns } from '../../catalog/field-facts.js';
import type { Dependency, Field, Resource, SourceName, TableName } from '../../catalog/model.js';
import { type Hop, type MemberSet, type Operand, type Predicate, typeTest } from '../../catalog/resolve/predicate.js';
import { nameOfTable, sourceOf } from '../../catalog/sources.js';
import { keyLinks, type TypedLink } from '../../catalog/type-operators.js';
import type { ChangeFeed } from '../../changes/feed.js';
import {
  cannotBeLive,
  memberTopic,
  mergeSubscriptions,
  type Subscription,
  tableTopic,
} from '../../changes/subscriptions.js';
import type { Queryable } from '../../db/database.js';
import { quote } from '../../query/problem.js';
import type { Segment } from '../definitions/directory.js';
import type { BuiltSet } from '../definitions/segment-row.js';

/** One join back toward the segment's rows: the parent table, and the links from its columns to this table's. */
export interface RouteStep {
  readonly parent: TableName;
  readonly links: readonly TypedLink[];
  /** Set when the parent's rows are in another store, through which no change can be traced. */
  readonly external?: true;
}

export type Period = Extract<Predicate, { kind: 'range' }>;

/** One place where a rule reads a table, and the joins that lead from there back to the segment's own rows. */
export interface Watch {
  readonly topic: string;
  readonly table: TableName;
  /** Whether the topic holds everyone's writes, and not just Backroom's. */
  readonly captured: boolean;
  /** Nearest step first. Empty for the segment's own rows. */
  readonly route: readonly RouteStep[];
  /** The columns that a change must record: the key, or this side of the first step. */
  readonly links: readonly string[];
  /** The columns read here. Null for all. */
  columns: Set<string> | null;
  /** Tests made here whose bounds move with the clock. */
  readonly periods: Period[];
  /** Set when the rows are in another store. Nothing tells of their changes, so the watch is only a step on a route. */
  external?: true;
}

/** A segment's blueprint, or a mirror. */
export interface Watching {
  readonly watches: readonly Watch[];
}

function parseTableName(text: string): TableName {
  const dot = text.indexOf('.');
  return dot < 0 ? { schema: 'public', name: text } : { schema: text.slice(0, dot), name: text.slice(dot + 1) };
}

class WatchList {
  private readonly watches = new Map<string, Watch>();

  constructor(
    private readonly live: boolean,
    private readonly inputOf: (set: MemberSet) => Segment | undefined,
  ) {}

  get all(): Watch[] {
    return [...this.watches.values()].filter(({ external }) => !external);
  }

  root(resource: Resource): Watch {
    if (this.live) this.checkTable(resource);
    return this.at(resource.table, [], keyColumns(resource));
  }

  operand(operand: Operand, root: Watch): void {
    const watch = operand.hops.reduce((from, hop) => this.hop(hop, from), root);
    if (operand.kind === 'subject') this.field(operand.subject.field, watch);
    else for (const { when } of operand.cases) this.condition(when, watch);
  }

  condition(condition: Predicate, watch: Watch): void {
    if ('conditions' in condition) for (const part of condition.conditions) this.condition(part, watch);
    else if (condition.kind === 'not') this.condition(condition.condition, watch);
    else if (condition.kind === 'related') this.condition(condition.condition, this.hop(condition.hop, watch));
    else if (condition.kind === 'subquery')
      this.declared(condition.step.dependsOn, `the query object ${quote(condition.step.name)}`, watch);
    else if (condition.kind === 'member') this.members(condition.set, watch);
    else if ('subject' in condition) this.field(condition.subject.field, watch);
    if (condition.kind === 'range' && condition.moving) watch.periods.push(condition);
  }

  private at(given: TableName, route: readonly RouteStep[], links: readonly string[], topic?: string): Watch {
    const table = nameOfTable(given);
    const identity = JSON.stringify([topic, table, route]);
    const watch = this.watches.get(identity) ?? {
      topic: topic ?? tableTopic(table, this.live),
      table,
      captured: this.live && topic === undefined,
      route,
      links,
      columns: new Set(links),
      periods: [],
    };
    this.watches.set(identity, watch);
    return watch;
  }

  private step(from: Watch, table: TableName, links: readonly TypedLink[]): Watch {
    for (const link of links) from.columns?.add(link.from);
    return this.at(
      table,
      [{ parent: from.table, links, ...(from.external && { external: true }) }, ...from.route],
      links.map(({ to }) => to),
    );
  }

  private hop({ relation, target, scope }: Hop, from: Watch): Watch {
    if (this.live) this.checkTable(target);
    const { links, through } = relation;
    this.condition(typeTest(relation), from);
    const watch = through
      ? this.step(this.step(from, through.table, links), target.table, through.links)
      : this.step(from, target.table, links);
    if (target.external) watch.external = true;
    if (target.hasChildren) {
      // Where a child table repeats a key, a row that comes or goes hides or reveals another, with links of its own.
      if (target.key.length > 0) this.step(watch, target.table, keyLinks(target));
    }
    this.condition(scope, watch);
    return watch;
  }

  private field({ name, source }: Field, watch: Watch): void {
    if (source.kind === 'column') watch.columns?.add(source.column);
    else this.declared(source.dependsOn, `the computed field ${quote(name)}`, watch);
  }

  /**
   * Hand-written SQL cannot be analysed. It is taken to read every column of its own row, and from other tables
   * whatever its `dependsOn` declares.
   */
  private declared(dependencies: readonly Dependency[] | undefined, what: string, watch: Watch): void {
    if (!dependencies && this.live) {
      throw cannotBeLive(
        `${what} does not say what it reads`,
        'Give it `dependsOn`: `[]` if it reads only its own row.',
      );
    }
    watch.columns = null;
    for (const dependency of dependencies ?? []) this.dependency(dependency, watch);
  }

  private dependency({ table, on, columns, dependsOn = [] }: Dependency, from: Watch): void {
    const watch = this.step(
      from,
      { ...from.table, ...parseTableName(table) },
      Object.entries(on).map(([to, own]) => ({ from: own, to })),
    );
    if (columns) for (const column of columns) watch.columns?.add(column);
    else watch.columns = null;
    for (const next of dependsOn) this.dependency(next, watch);
  }

  /**
   * Watches another segment's members. That segment logs the keys that join or leave it, so it is treated like a table
   * joined by the key.
   */
  private members(set: MemberSet, from: Watch): void {
    const input = this.inputOf(set);
    if (!input) return;
    const key = keyColumns(input.resource);
    for (const column of key) from.columns?.add(column);
    const route = [{ parent: from.table, links: keyLinks(input.resource) }, ...from.route];
    this.at(from.table, route, key, memberTopic(input.row.id));
  }

  private checkTable({ name, table, external }: Resource): void {
    if (external) throw cannotBeLive(`${quote(name)} is in another store, which does not tell of its changes`);
    if (table.kind !== 'table' && table.kind !== 'partitioned') {
      throw cannotBeLive(`${quote(name)} is not a table, so its changes cannot be captured`);
    }
  }
}

/** Works out which tables and columns a segment's rule and carried values read. */
export function watchesOf(
  { row, resource, source }: Segment,
  where: Predicate,
  carried: readonly Operand[],
  inputOf: (set: MemberSet) => Segment | undefined,
): Watch[] {
  const live = row.freshness === 'live';
  if (live && source.kind === 'keys') throw cannotBeLive('its keys come from a function');
  const list = new WatchList(live, inputOf);
  const root = list.root(resource);
  list.condition(where, root);
  for (const operand of carried) list.operand(operand, root);
  return list.all;
}

/** Like `watchesOf`, for the values that a mirror keeps of every row. */
export function watchesOfValues(resource: Resource, operands: readonly Operand[]): Watch[] {
  const list = new WatchList(true, () => undefined);
  const root = list.root(resource);
  for (const operand of operands) list.operand(operand, root);
  return list.all;
}

export function subscriptionsOf(watches: readonly Watch[]): Record<string, Subscription> {
  return mergeSubscriptions(
    watches.map(({ topic, table, captured, links, columns, route }) => [
      topic,
      {
        ...(captured && { table }),
        ...(table.source !== undefined && { source: table.source }),
        ...(route.length > 0 && { related: true }),
        links,
        columns: columns && [...columns],
      },
    ]),
  );
}

export function topicsOf({ watches }: Watching): string[] {
  return [...new Set(watches.map(({ topic }) => topic))];
}

export function sourcesRead({ watches }: Watching): SourceName[] {
  return [...new Set(watches.map(({ table }) => sourceOf(table)))].sort();
}

/** For each topic, the types of the columns that lead back from its changes. */
export async function linkTypes(
  feed: ChangeFeed,
  { watches }: Watching,
  on?: Queryable,
): Promise<BuiltSet['linkTypes']> {
  const tables = await feed.columnTypes(
    watches.map(({ table }) => table),
    on,
  );
  const types: Record<string, Record<string, string>> = {};
  for (const { topic, table, links } of watches) {
    const columns = Object.entries(tables.get(tableId(table)) ?? {});
    types[topic] = { ...types[topic], ...Object.fromEntries(columns.filter(([name]) => links.includes(name))) };
  }
  return types;
}
