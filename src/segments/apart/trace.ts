import type { TableName } from '../../catalog/model.js';
import { fieldOperand } from '../../catalog/resolve/predicate.js';
import { sourceOf } from '../../catalog/sources.js';
import type { Execution, TextReader, TextRow } from '../../db/database.js';
import type { HomeQueryable } from '../../db/home.js';
import type { Source, Sources } from '../../db/source.js';
import { EMPTY, identifier, type Sql, sql, tableName } from '../../db/sql.js';
import { crosses, endsOf } from '../../stores/federation/hops.js';
import { compileAmong } from '../../stores/postgres/compile/among.js';
import { native, shown } from '../../stores/postgres/compile/expressions.js';
import { storedKey } from '../../stores/postgres/compile/member-columns.js';
import { decodeValue } from '../../stores/postgres/decode.js';
import type { BuiltSet } from '../definitions/segment-row.js';
import { aliasAt, type Follower, selectAlong, type Start, startsOfChanges } from '../planning/affected.js';
import { uniqueBy } from '../planning/blueprint.js';
import type { RouteStep } from '../planning/watches.js';

/** The most changes, links or keys that tracing holds in memory. */
const MOST_KEYS = 100_000;

/** The rows that are affected cannot be listed: there are too many, or any row may be. */
export class Untraceable extends Error {}

type Snapshots = ReadonlyMap<Source, TextReader>;

/** Runs `work` with a snapshot of each source. Give them in one order everywhere, since each waits for a connection. */
export function withSnapshots<T>(
  sources: readonly Source[],
  execution: Execution,
  work: (snapshots: Snapshots) => Promise<T>,
  taken: Snapshots = new Map(),
): Promise<T> {
  const next = sources.find((source) => !taken.has(source));
  if (!next) return work(taken);
  return next.transaction('ISOLATION LEVEL REPEATABLE READ', execution, (session) =>
    withSnapshots(sources, execution, work, new Map(taken).set(next, session)),
  );
}

/**
 * Finds the keys of a segment's or a mirror's rows that changes may have touched, when the log and the tables on the way
 * are in different databases. Keys are as the source prints them. Each method throws `Untraceable` rather than give a part.
 */
export class Tracer {
  /** A source that has one of `snapshots` is read through it. */
  constructor(
    private readonly sources: Sources,
    private readonly follower: Follower,
    private readonly execution: Execution,
    private readonly snapshots: Snapshots = new Map(),
  ) {}

  /** `changes` is a relation from `ChangeFeed.changesSince`. */
  async ofChanges(home: HomeQueryable, built: Pick<BuiltSet, 'linkTypes'>, changes: Sql): Promise<TextRow[]> {
    // Each topic's links pass through as the text of one array, which takes far less memory than their rows.
    const logged = await home.query<{ topic: string; links: string; changes: number; reset: boolean }>(sql`
      SELECT source AS topic, array_agg(links)::text AS links, count(*)::integer AS changes, count(links) < count(*) AS reset
      FROM (SELECT DISTINCT source, links FROM ${changes} unseen LIMIT ${MOST_KEYS + 1}) unseen GROUP BY source`);
    const total = logged.reduce((sum, topic) => sum + topic.changes, 0);
    if (total > MOST_KEYS || logged.some(({ reset }) => reset)) throw new Untraceable();
    const linksOf = new Map(logged.map(({ topic, links }) => [topic, links]));
    return this.ofStarts(
      startsOfChanges(this.follower, built, [...linksOf.keys()]),
      (topic) => sql`WITH changed(source, links) AS (SELECT ${topic}::text, unnest(${linksOf.get(topic)}::jsonb[])) `,
    );
  }

  /** `prelude` gives what a start's statement begins with. */
  async ofStarts(starts: readonly Start[], prelude: (topic: string) => Sql = () => EMPTY): Promise<TextRow[]> {
    let keys: TextRow[] = [];
    for (const start of starts) {
      const { table, route, topic } = start.watch;
      if (route.some(({ external }) => external)) throw new Untraceable();
      keys = distinctKeys([...keys, ...(await this.follow(table, start, route, prelude(topic)))]);
    }
    return keys;
  }

  /** In its stored form, or `DISTINCT` would keep only one of a key's old and new spellings. */
  private keyAt(alias: string): Sql[] {
    return this.follower.segment.resource.key.map((field) => storedKey(field, native(field, alias).sql));
  }

  /** One statement goes as far along the route as its database does. The next starts from the links that it found. */
  private async follow(
    table: TableName,
    start: Omit<Start, 'watch'>,
    route: readonly RouteStep[],
    prelude = EMPTY,
  ): Promise<TextRow[]> {
    const read = async (steps: readonly RouteStep[], outputs: (alias: string) => Sql[]): Promise<TextRow[]> => {
      const statement = sql`${prelude}${selectAlong(start, steps, outputs)} LIMIT ${MOST_KEYS + 1}`;
      const source = this.sources.named(sourceOf(table));
      const rows = await (this.snapshots.get(source)?.text(statement) ?? source.readText(this.execution, statement));
      if (rows.length > MOST_KEYS) throw new Untraceable();
      return rows;
    };
    const place = route.findIndex(crosses);
    const crossing = route[place];
    if (!crossing) return read(route, (alias) => this.keyAt(alias));
    const { near: parent, far: child } = endsOf({ relation: crossing });
    const rows = await read(route.slice(0, place), (alias) => child.fields.map((field) => shown(field, alias).sql));
    const links = rows.map((row) =>
      child.read(child.fields.map((field, index) => decodeValue(fieldOperand(field), row[index] ?? null))),
    );
    const values = parent.acceptAll(child.distinct(links));
    if (values.length === 0) return [];
    const alias = aliasAt(0);
    const where = compileAmong({ kind: 'among', fields: parent.fields, values }, { alias }, false);
    const from = sql`${tableName(crossing.parent)} ${identifier(alias)}`;
    return this.follow(crossing.parent, { from, where }, route.slice(place + 1));
  }
}

/** A row whose key has a NULL is no member. */
export function distinctKeys(rows: readonly TextRow[]): TextRow[] {
  const keys = uniqueBy(
    rows.filter((row) => !row.includes(null)),
    (row) => row.join('\0'),
  );
  if (keys.length > MOST_KEYS) throw new Untraceable();
  return keys;
}
