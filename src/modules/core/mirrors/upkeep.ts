import { randomBytes } from 'node:crypto';
import { sourceOf } from '../../../catalog/sources.js';
import { isTableBusy } from '../../../changes/feed.js';
import { describeError, isUnavailable } from '../../../db/errors.js';
import type { Home } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import type { Limits } from '../../../query/limits.js';
import { Problem, quote } from '../../../query/problem.js';
import { Untraceable } from '../../../segments/apart/trace.js';
import type { CatalogHolder } from '../../../segments/definitions/directory-cache.js';
import { StoreFailure } from '../../../stores/failures.js';
import type { Clusters } from '../../../stores/opensearch/cluster.js';
import { IndexUnusable, MirrorIndex } from '../../../stores/opensearch/mirror/mirror-index.js';
import type { Jobs } from '../../platform/jobs/jobs.js';
import { indexStatusOf, reachFeed } from './backlog.js';
import { IndexWriter, MOST_CHANGES, OUTDATED } from './index-writer.js';
import { inMirrorWords, type Mirror, mirrorsOf } from './mirror.js';
import { colocatedRows, isColocated, rowsApart, type RowParts } from './mirrored-rows.js';
import { type MirrorRow, readMirrorRows, retireMirrors, updateMirror } from './mirror-row.js';
import { prepareLoad } from './prepare.js';

export interface MirrorParts extends RowParts {
  readonly home: Home;
  readonly catalog: CatalogHolder;
  readonly clusters: Clusters;
  readonly jobs: Jobs;
  readonly limits: Limits;
  readonly warn: (message: string) => void;
}

const LOAD = 'mirrors-load';
/** A load gives up its worker this often, so that segments are still built while it lasts. */
const LOAD_MS = 30_000;
const FEED_WAIT_MS = 1000;
const DAY_SECONDS = 86_400;
/** An index that no instance has looked after for this long belongs to a definition that is gone. */
const ABANDONED_SECONDS = 600;

function inWords(error: unknown): string {
  if (error instanceof StoreFailure) return error.forLog;
  return error instanceof Problem ? inMirrorWords(error) : describeError(error);
}

/**
 * The jobs that load mirrors and keep them current. Each finds what to do in `backroom.mirrors`, so a job that is lost
 * or runs twice does no harm.
 */
export class MirrorUpkeep {
  constructor(private readonly parts: MirrorParts) {}

  register(): void {
    const { jobs, catalog } = this.parts;
    jobs.repeat('mirrors-sweep', 300, () => this.sweep());
    if (mirrorsOf(catalog.current).sound.size === 0 && !catalog.current.awaited) return;
    jobs.define<{ resource: string }>(LOAD, ({ resource }, signal) => this.load(resource, signal), { long: true });
    jobs.repeat('mirrors-upkeep', 1, (signal) => this.round(signal));
  }

  private async round(signal: AbortSignal): Promise<void> {
    const { home, catalog, jobs } = this.parts;
    for (const mirror of mirrorsOf(catalog.current).sound.values()) {
      const { resource, signature, alias, options } = mirror;
      const rows = await readMirrorRows(home, sql`resource = ${resource.name}`);
      const [serving, loading] = ['serving', 'loading'].map((state) =>
        rows.find((row) => row.signature === signature && row.state === state),
      );
      if (serving) await this.turn(mirror, serving, signal);
      if (!loading && (serving?.age ?? Infinity) > (options.reloadSeconds ?? DAY_SECONDS)) {
        await home.query(sql`
          INSERT INTO backroom.mirrors (index_name, resource, signature)
          VALUES (${`${alias}-${randomBytes(4).toString('hex')}`}, ${resource.name}, ${signature}) ON CONFLICT DO NOTHING`);
      }
      if (loading || !serving) await jobs.add(LOAD, { resource: resource.name }, { key: `${LOAD} ${resource.name}` });
      for (const row of rows.filter(({ state }) => state === 'retired')) await this.remove(mirror, row, signal);
    }
  }

  private async load(resource: string, signal: AbortSignal): Promise<void> {
    const { home, catalog } = this.parts;
    for (const end = performance.now() + LOAD_MS; performance.now() < end;) {
      const mirror = mirrorsOf(catalog.current).sound.get(resource);
      const where = sql`resource = ${resource} AND signature = ${mirror?.signature} AND state = 'loading'`;
      const [row] = await readMirrorRows(home, where);
      if (!mirror || !row || !(await this.turn(mirror, row, signal))) return;
    }
  }

  /** Takes the next step for an index. Returns false if the step failed, or another worker holds the index's lock. */
  private async turn(mirror: Mirror, row: MirrorRow, signal: AbortSignal): Promise<boolean> {
    const { home, sources, feed, catalog, limits } = this.parts;
    const index = this.indexOf(mirror, row, signal);
    const execution = {
      timeoutMs: limits.buildMs,
      signal,
      onCollision: 'fail' as const,
      mostBytes: limits.pageBytes,
      tags: { resource: row.resource, task: 'mirror' },
    };
    const colocated = isColocated(sources, mirror);
    try {
      const state = colocated ? 'current' : await reachFeed(home, feed, mirror, row.state, FEED_WAIT_MS);
      if (state === 'broken') throw new IndexUnusable(OUTDATED);
      if (state === 'behind') return false;
      return await home.transaction('READ WRITE', execution, async (session) => {
        const claimed = await session.query(sql`
          SELECT set_config('idle_in_transaction_session_timeout', '180s', true)
          WHERE pg_try_advisory_xact_lock(hashtextextended(${`backroom.mirror ${row.index_name}`}, 0))`);
        const status =
          claimed.length > 0 ? await indexStatusOf(session, feed, mirror, row.state, MOST_CHANGES) : undefined;
        if (status?.index_name !== row.index_name) return false;
        if (status.snapshot === null) {
          await prepareLoad(this.parts, mirror, status, index);
          // The layout comes from the catalog, which must be no older than the fingerprint.
          await catalog.refresh(mirror.watches.map(({ table }) => sourceOf(table)));
        } else {
          const rows = colocated
            ? colocatedRows(feed, mirror, session)
            : rowsApart(this.parts, mirror, session, execution);
          const writer = new IndexWriter(session, rows, feed, mirror, status, index);
          await writer.catchUp();
          if (status.state === 'loading') await writer.load();
        }
        return true;
      });
    } catch (error) {
      if (!signal.aborted && !isTableBusy(error)) await this.recordFailure(row, error);
      return false;
    }
  }

  private async recordFailure(row: MirrorRow, error: unknown): Promise<void> {
    const { home, catalog, warn } = this.parts;
    if (error instanceof IndexUnusable || error instanceof Untraceable) {
      const cause = error instanceof Untraceable ? 'its changes touch too many rows' : error.message;
      warn(`The mirror of ${quote(row.resource)} is loaded afresh, because ${cause}.`);
      return retireMirrors(home, sql`index_name = ${row.index_name}`);
    }
    const message = inWords(error);
    if (row.error === null) warn(`The mirror of ${quote(row.resource)} could not be kept up: ${message}`);
    await updateMirror(home, row, sql`error = ${message}`);
    // A column or an enum may have changed, and the layout with it.
    if (!(error instanceof StoreFailure) && !isUnavailable(error)) await catalog.refresh();
  }

  /** Deletes a retired index, and then its row. If the cluster is down the row stays, so that this is tried again. */
  private async remove(mirror: Mirror, row: MirrorRow, signal: AbortSignal): Promise<void> {
    try {
      await this.indexOf(mirror, row, signal).drop();
      await this.parts.home.query(sql`DELETE FROM backroom.mirrors WHERE index_name = ${row.index_name}`);
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
    }
  }

  /**
   * Cleans up mirrors that are no longer defined. Their cluster's address went with the definition, so their indices
   * cannot be deleted from here.
   */
  private async sweep(): Promise<void> {
    const { home, catalog, warn } = this.parts;
    const { sound, faults } = mirrorsOf(catalog.current);
    for (const [name, fault] of faults) warn(`The mirror of ${quote(name)} is out of use: ${fault}`);
    const idle = sql`as_of < now() - make_interval(secs => ${ABANDONED_SECONDS})`;
    await retireMirrors(home, sql`${idle} AND signature <> ALL(${[...sound.values()].map((one) => one.signature)})`);
    const left = await home.query<{ name: string }>(sql`
      DELETE FROM backroom.mirrors WHERE state = 'retired' AND ${idle} AND resource <> ALL(${[...sound.keys()]})
      RETURNING index_name AS name`);
    for (const { name } of left)
      warn(`The index ${quote(name)} is no longer a mirror of anything, and can be deleted.`);
  }

  private indexOf({ options }: Mirror, row: MirrorRow, signal: AbortSignal): MirrorIndex {
    return new MirrorIndex(this.parts.clusters.at(options), row.index_name, signal);
  }
}
