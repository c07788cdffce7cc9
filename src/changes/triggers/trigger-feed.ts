import type { TableName } from '../../catalog/model.js';
import { colocate, type Colocated } from '../../db/colocated.js';
import type { Queryable } from '../../db/database.js';
import type { Home, HomeQueryable } from '../../db/home.js';
import type { Source } from '../../db/source.js';
import { EMPTY, join, sql, type Sql } from '../../db/sql.js';
import { ChangeFeed, type Coverage, type Partitions } from '../feed.js';
import { capturedTopics, mergeSubscriptions, qualified, type Subscriptions } from '../subscriptions.js';
import { installCapture, type ReadWanted, trimCapture } from './capture.js';
import { captureState, checkCapturable, inspectCapture, partitionState } from './captured-tables.js';

/**
 * The feed for a source that is also the home. Triggers add a row to `backroom.changes` in the application's own
 * transaction. A position is a PostgreSQL snapshot rather than the ID of the last change applied, because transactions
 * commit out of order: a snapshot also lists the transactions that were still open.
 */
export class TriggerFeed extends ChangeFeed {
  readonly position = sql`pg_current_snapshot()`;
  private readonly subscribers: Sql[] = [];
  private readonly database: Colocated;

  constructor(home: Home, source: Source) {
    super();
    this.database = colocate(home, source);
  }

  addSubscribers(rows: Sql): void {
    this.subscribers.push(rows);
  }

  check(subscriptions: Subscriptions): Promise<void> {
    return checkCapturable(this.database, subscriptions);
  }

  subscribe(subscriptions: Subscriptions): Promise<void> {
    return installCapture(this.database, capturedTopics(subscriptions), this.wanted);
  }

  async coverage(all: readonly Subscriptions[], on: Queryable = this.database): Promise<Coverage> {
    const relations = await inspectCapture(on, [...new Set(all.flatMap(capturedTopics))]);
    const parents = [...new Set(relations.filter(({ kind }) => kind === 'p').map(({ topic }) => topic))];
    return {
      fingerprint: (subscriptions) => captureState(relations, subscriptions),
      interrupted: relations.find(({ triggers }) => Object.values(triggers).includes(false))?.name,
      partitions: async () => (parents.length > 0 ? { parents, state: await partitionState(on, parents) } : null),
    };
  }

  async columnTypes(
    tables: readonly TableName[],
    on: Queryable = this.database,
  ): Promise<Map<string, Record<string, string>>> {
    const names = [...new Set(tables.map(qualified))];
    const relations = await inspectCapture(on, names);
    return new Map(names.map((name) => [name, relations.find(({ topic }) => topic === name)?.columns ?? {}]));
  }

  /** A change commits together with its row in the log, so there is never anything to wait for. */
  async waitForCommits(partitions: Partitions | null | undefined): Promise<boolean> {
    return !partitions || partitions.state === (await partitionState(this.database, partitions.parents));
  }

  changesSince(topics: readonly string[], since: Sql, upto?: Sql): Sql {
    const seen = upto ? sql` AND pg_visible_in_snapshot(xid, ${upto})` : EMPTY;
    const changes = sql`SELECT source, links FROM backroom.changes WHERE source = ANY(${topics}::text[])${seen}`;
    return sql`(${changes} AND xid >= pg_snapshot_xmax(${since})
      UNION ALL ${changes} AND xid = ANY(ARRAY(SELECT pg_snapshot_xip(${since}))))`;
  }

  backlog(topics: readonly string[], since: Sql, most: number): Sql {
    return sql`
      SELECT ${this.position}::text AS upto, count(*)::integer AS changes, array_agg(DISTINCT source) AS topics,
        count(links) < count(*) AS reset
      FROM (SELECT * FROM ${this.changesSince(topics, since)} unseen LIMIT ${most + 1}) unseen`;
  }

  /** One range of the index. With a position that it cannot see, the planner would scan the table for `changesSince`. */
  countSince(topics: Sql, since: Sql, most: number): Sql {
    return sql`
      SELECT count(*)::integer FROM (
        SELECT FROM backroom.changes
        WHERE source = ANY(${topics}) AND xid >= pg_snapshot_xmin(${since}) AND NOT pg_visible_in_snapshot(xid, ${since})
        LIMIT ${most}) capped`;
  }

  publish(topic: string, links: Sql): Sql {
    return sql`INSERT INTO backroom.changes (source, links) SELECT ${topic}, links FROM (${links}) published(links)`;
  }

  async publishReset(home: HomeQueryable, topics: readonly string[]): Promise<void> {
    await home.query(sql`INSERT INTO backroom.changes (source) SELECT unnest(${topics}::text[])`);
  }

  trim(): Promise<void> {
    return trimCapture(this.database, this.wanted);
  }

  /**
   * Also deletes changes whose transaction ID is in the future: they can only have been restored from another server.
   */
  async prune(): Promise<void> {
    await this.database.query(sql`
      WITH needs AS MATERIALIZED (
        SELECT source, since FROM ${this.allSubscribers()}, jsonb_object_keys(subscriptions) source, unnest(positions) since
        WHERE since IS NOT NULL
      )
      DELETE FROM backroom.changes change
      WHERE change.xid >= pg_snapshot_xmax(pg_current_snapshot())
         OR NOT EXISTS (SELECT FROM needs WHERE needs.source = change.source AND NOT pg_visible_in_snapshot(change.xid, since))`);
  }

  private allSubscribers(): Sql {
    return sql`(${join(this.subscribers, ' UNION ALL ')}) subscribers(subscriptions, positions)`;
  }

  private readonly wanted: ReadWanted = async (home) => {
    const rows = await home.query<{ subscriptions: Subscriptions }>(
      sql`SELECT subscriptions FROM ${this.allSubscribers()}`,
    );
    return mergeSubscriptions(rows.flatMap(({ subscriptions }) => Object.entries(subscriptions)));
  };
}
