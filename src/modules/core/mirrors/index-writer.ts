import { ALWAYS, type Predicate } from '../../../catalog/resolve/predicate.js';
import type { SortValues } from '../../../catalog/resolve/selection.js';
import type { Fingerprint } from '../../../changes/capture.js';
import type { ChangeFeed } from '../../../changes/feed.js';
import type { HomeSession } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import { encodeKey } from '../../../query/record-key.js';
import { IndexUnusable, type MirrorIndex } from '../../../stores/opensearch/mirror/mirror-index.js';
import type { IndexStatus } from './backlog.js';
import type { Mirror } from './mirror.js';
import type { MirroredRows } from './mirrored-rows.js';
import { retireMirrors, updateMirror } from './mirror-row.js';
import { MOST_ROWS, RowBatches } from './row-batches.js';

/** Past this many changes the index is given up, so that a cluster that stays down cannot fill the change log. */
export const MOST_CHANGES = 500_000;

export const OUTDATED = 'its tables, or the way that they are followed, changed';

const BATCHES_A_TURN = 5;

/**
 * One round of writes to a mirror's index, inside the transaction that holds the index's lock. Rows are read after the
 * changes that name them, and progress is committed after the cluster has the documents, so a round can fail at any
 * point and safely be repeated.
 */
export class IndexWriter {
  private readonly batches: RowBatches;

  constructor(
    private readonly session: HomeSession,
    private readonly rows: MirroredRows,
    private readonly feed: ChangeFeed,
    private readonly mirror: Mirror,
    private readonly status: IndexStatus,
    private readonly index: MirrorIndex,
  ) {
    this.batches = new RowBatches(rows, mirror);
  }

  async catchUp(): Promise<void> {
    const { session, status, index } = this;
    const { changes, upto } = status;
    if (status.reset) throw new IndexUnusable('a table was truncated or altered');
    if (changes > MOST_CHANGES) throw new IndexUnusable(`it fell over ${MOST_CHANGES} changes behind`);
    if (!status.intact) throw new IndexUnusable(OUTDATED);
    await this.checkIndex();
    if (changes > 0) {
      for await (const keys of this.rows.touched(status, MOST_ROWS)) await this.copy(keys);
      if (status.state === 'serving') await index.refresh();
      await this.checkIndex();
    }
    await updateMirror(session, status, sql`snapshot = ${upto}::pg_snapshot, as_of = now(), error = NULL`);
  }

  /**
   * Copies the next batches of rows, in key order. After the last one, the index starts serving and this returns true.
   */
  async load(): Promise<boolean> {
    const { session, mirror, status, index } = this;
    const version = await this.nextVersion();
    let { rows } = await this.read(ALWAYS, status.position ?? undefined);
    for (let batch = 1; rows.length > 0; batch++) {
      const after = rows.at(-1)?.sortValues;
      // The next batch is read while the cluster works on this one.
      const [overlong, next] = await Promise.all([
        index.write(mirror, version, rows),
        batch < BATCHES_A_TURN ? this.read(ALWAYS, after) : undefined,
      ]);
      await this.giveUp(overlong);
      await updateMirror(session, status, sql`position = ${after}, loaded = loaded + ${rows.length}`);
      if (!next) return false;
      rows = next.rows;
    }
    await index.refresh();
    await this.checkIndex();
    await retireMirrors(session, sql`resource = ${status.resource} AND state = 'serving'`);
    if (await updateMirror(session, status, sql`state = 'serving', loaded_at = now()`))
      await index.takeAlias(mirror.alias);
    return true;
  }

  /**
   * Checks that the index is still the one that we created. It is called after writes too, because writing to a deleted
   * index makes the cluster create a new one.
   */
  private async checkIndex(): Promise<void> {
    if ((await this.index.uuid()) !== this.status.index_uuid)
      throw new IndexUnusable('its index was deleted or replaced');
  }

  private async read(where: Predicate, after?: SortValues): ReturnType<RowBatches['next']> {
    const batch = await this.batches.next(where, after);
    // A migration may have committed between the start of the round and the read.
    const [intact] = await this.session.query<{ fingerprint: Fingerprint }>(sql`
      SELECT fingerprint FROM backroom.mirrors WHERE index_name = ${this.status.index_name} AND ${this.feed.isIntact(sql`fingerprint`)}`);
    if (!intact || (await this.feed.reach(intact.fingerprint, 0)) === 'broken') throw new IndexUnusable(OUTDATED);
    return batch;
  }

  private async copy(keys: readonly (readonly string[])[]): Promise<void> {
    const version = await this.nextVersion();
    const missing = new Map(keys.map((key) => [encodeKey(key), key]));
    for (let more = true, after: SortValues | undefined; more;) {
      const batch = await this.read({ kind: 'keys', keys }, after);
      for (const { key } of batch.rows) missing.delete(encodeKey(key));
      [more, after] = [batch.more, batch.rows.at(-1)?.sortValues];
      await this.giveUp(await this.index.write(this.mirror, version, batch.rows, more ? [] : [...missing.values()]));
    }
  }

  private async nextVersion(): Promise<number> {
    return Number((await this.session.text(sql`SELECT nextval('backroom.mirror_versions')`))[0]?.[0]);
  }

  /** Marks these slots unusable, so that queries on them go to PostgreSQL until the next load. */
  private async giveUp(slots: readonly string[]): Promise<void> {
    if (slots.length === 0) return;
    await updateMirror(
      this.session,
      this.status,
      sql`unusable = ARRAY(SELECT DISTINCT unnest(unusable || ${slots}::text[]))`,
    );
  }
}
