import { type Sql, sql } from '../../db/sql.js';
import { CHANGED_COLUMNS } from '../feed.js';
import type { ChangedRow } from './changed-row.js';
import type { FollowedTable } from './followed-table.js';
import { forgetLinks, keepLinks, type Link, type Place } from './link-copies.js';
import type { Cell } from './pgoutput.js';

const asLink = (cell: Cell): Link => (cell === undefined ? undefined : JSON.stringify(cell && cell.toString()));

/** The places of the old links that these changes need. */
export function placesToRead(changes: readonly ChangedRow[]): Place[] {
  return changes.flatMap((changed) =>
    [...changed.route.table.copies.keys()].flatMap((column) => changed.placeOf(column, changed.oldKey) ?? []),
  );
}

/** `jsonb_to_record` reads a string with the column's input function, except where the column is itself JSON. */
function entry({ shape }: FollowedTable, column: string, link: Link): string[] {
  if (link === undefined) return [];
  const value = shape.types.get(column) === 'jsonb' ? (JSON.parse(link) as string | null) : link;
  return [`${JSON.stringify(column)}:${value}`];
}

/** The rows that a trigger would log, given each link's old and new values. Null is a reset. */
function loggedFor(changed: ChangedRow, pairs: readonly (readonly [Link, Link])[]): (string | null)[] {
  const { table } = changed.route;
  const { links, columns, related } = table.subscription;
  const differing = changed.changedColumns();
  if (differing?.length === 0) return [];
  const entries = (side: 0 | 1): string[] | null => {
    const values = pairs.map((pair) => pair[side]);
    if (links.some((column, index) => values[index] === undefined && table.promised.has(column))) return null;
    return links.flatMap((column, index) => entry(table, column, values[index]));
  };
  const { kind } = changed.change;
  const [before, after] = [kind === 'insert' ? undefined : entries(0), kind === 'delete' ? undefined : entries(1)];
  if (before === null || after === null) return [null];
  const named = differing && related && columns ? [`"${CHANGED_COLUMNS}":${JSON.stringify(differing)}`] : [];
  const rows = [after && [...after, ...named], before?.join() === after?.join() ? undefined : before];
  return rows.flatMap((row) => (row ? `{${row.join()}}` : []));
}

/** Turns changed rows into what triggers would have logged for them, and into changes to the links kept at home. */
export class ChangeBatch {
  /** By topic. Null is a reset. */
  private readonly logged = new Map<string, Set<string | null>>();
  /** The links as they stand after the rows so far. */
  private readonly current: Map<Place, Link>;
  /** The places that this batch fills, and those that it empties. */
  private readonly kept = new Map<Place, Link>();
  private readonly forgotten = new Set<Place>();

  /** `links` are the values that the home has at `places`. */
  constructor(places: readonly Place[] = [], links: readonly Link[] = []) {
    this.current = new Map(places.map((place, index) => [place, links[index]]));
  }

  add(changed: ChangedRow): void {
    const { topic, subscription } = changed.route.table;
    const pairs = subscription.links.map((column) => this.follow(changed, column));
    for (const links of changed.summed ? [null] : loggedFor(changed, pairs)) this.log(topic, links);
  }

  /** Says that anything in the topic may have changed. */
  reset(topic: string): void {
    this.log(topic, null);
  }

  /** For `Lease.write`. None if there is nothing to write. */
  statements(): Sql[] {
    const topics = Array.from(
      this.logged,
      ([topic, all]) => `${JSON.stringify(topic)}:[${Array.from(all, String).join()}]`,
    );
    const log = sql`
      INSERT INTO backroom.changes (source, links) SELECT topic, nullif(links, 'null')
      FROM held, jsonb_each(${`{${topics.join()}}`}::jsonb) sent(topic, changes), jsonb_array_elements(changes) links`;
    const { kept, forgotten } = this;
    return [
      ...(topics.length > 0 ? [log] : []),
      ...(kept.size > 0 ? [keepLinks(kept)] : []),
      ...(forgotten.size > 0 ? [forgetLinks(forgotten)] : []),
    ];
  }

  private log(topic: string, links: string | null): void {
    this.logged.set(topic, (this.logged.get(topic) ?? new Set<string | null>()).add(links));
  }

  /** Gives a link's old and new values, and moves its copy along. */
  private follow(changed: ChangedRow, column: string): [Link, Link] {
    const [from, to] = [changed.placeOf(column, changed.oldKey), changed.placeOf(column, changed.newKey)];
    const before = from ? this.current.get(from) : asLink(changed.before(column));
    const after = asLink(changed.after(column)) ?? before;
    const moved = changed.oldKey !== changed.newKey;
    if (from && moved) {
      this.current.delete(from);
      this.kept.delete(from);
      this.forgotten.add(from);
    }
    if (to && (moved || after !== before)) {
      this.current.set(to, after);
      this.kept.set(to, after);
      this.forgotten.delete(to);
    }
    return [before, after];
  }
}
