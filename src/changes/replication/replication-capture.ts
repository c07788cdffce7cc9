import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { TableName } from '../../catalog/model.js';
import type { Home } from '../../db/home.js';
import type { Source } from '../../db/source.js';
import { Problem } from '../../query/problem.js';
import type { ApartCapture, Background, FeedState, ReadWanted, SourceFingerprint } from '../capture.js';
import { type Obstacle, refuseObstacles } from '../refusals.js';
import { capturedTopics, type Subscriptions } from '../subscriptions.js';
import { columnTypesOf, withoutJit } from '../tables/captured-tables.js';
import { Alarm } from './alarm.js';
import { Candidate } from './candidate.js';
import { takeApartFingerprint } from './fingerprint.js';
import { type FeedRow, forgetFailure, readFeedRow, requestTopics } from './lease.js';
import { trimCopies } from './link-copies.js';
import { Probe } from './probe.js';
import { Progress } from './progress.js';
import { obstaclesTo } from './publication.js';

const MOST_PASSES = 4;
const SUBSCRIBE_MS = 5000;
const POLL_MS = 25;

function whyNotServed(row: FeedRow | undefined): string {
  if (row?.error) return `Its source is not being followed yet: ${row.error}`;
  return row?.state === 'following'
    ? 'The links of its tables are still being copied, or a long transaction holds one of them.'
    : 'The replication slot is not ready yet. It waits for the transactions that are open on the source. On a standby, it also waits for a write to the primary, or for `SELECT pg_log_standby_snapshot()` there.';
}

/** For a source apart. It makes nothing there: changes come by logical replication, from a publication. */
export class ReplicationCapture implements ApartCapture {
  private readonly probe: Probe;
  private readonly progress: Progress;
  private readonly alarm = new Alarm();
  private candidate: Candidate | undefined;

  constructor(
    private readonly home: Home,
    private readonly source: Source,
    private readonly wanted: ReadWanted,
  ) {
    this.probe = new Probe(source);
    this.progress = new Progress(source);
  }

  start(background: Background): void {
    const { home, source, wanted, progress, alarm } = this;
    const { publication } = source.traits;
    if (publication !== undefined)
      this.candidate ??= new Candidate({ ...background, home, source, publication, wanted, progress, alarm });
  }

  async stop(): Promise<void> {
    await this.candidate?.stop();
  }

  async obstaclesTo(subscriptions: Subscriptions): Promise<Obstacle[]> {
    return capturedTopics(subscriptions).length === 0 ? [] : obstaclesTo(this.source, subscriptions);
  }

  /** Like that of triggers, it ends with a pass that had the same fingerprint before and after it. */
  async subscribe(subscriptions: Subscriptions, handWritten: string): Promise<SourceFingerprint> {
    let before = await takeApartFingerprint(this.source, subscriptions, handWritten);
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      refuseObstacles([[this.source.traits.name, await this.obstaclesTo(subscriptions)]]);
      const epoch = await this.serve(capturedTopics(subscriptions));
      const after = await takeApartFingerprint(this.source, subscriptions, handWritten);
      if (isDeepStrictEqual(before, after)) return { ...after, epoch };
      before = after;
    }
    throw new Problem(409, 'table_busy', 'The tables that it reads are being migrated.');
  }

  columnTypes(tables: readonly TableName[]): Promise<Map<string, Record<string, string>>> {
    return columnTypesOf(withoutJit(this.source), tables);
  }

  async reach(fingerprint: SourceFingerprint, waitMs: number): Promise<FeedState> {
    const started = performance.now();
    const { epoch, digest } = fingerprint;
    const reading = await this.probe.read(fingerprint);
    if (!reading) return 'behind';
    if (reading.digest !== digest || reading.confirmed === null || epoch === undefined) return 'broken';
    const ours = await this.isOurs(epoch);
    if (!ours) return ours === false ? 'broken' : 'behind';
    this.progress.advance(epoch, BigInt(reading.confirmed));
    return this.progress.wait(epoch, BigInt(reading.position), started + waitMs - performance.now());
  }

  /** The consumer itself notices what is no longer wanted, and lets go of the copies and of the slot. */
  async trim(): Promise<void> {
    await trimCopies(this.home);
    if (!this.candidate?.epoch) await forgetFailure(this.home, this.source.traits.name);
  }

  /** A slot may live on for another home, of which ours is a copy. Undefined if the home cannot be asked. */
  private async isOurs(epoch: string): Promise<boolean | undefined> {
    if (epoch === this.candidate?.epoch) return true;
    return readFeedRow(this.home, this.source.traits.name).then(
      (row) => row?.epoch === epoch,
      () => undefined,
    );
  }

  /** Waits for the consumer, on whichever instance, to log all that is wanted of these topics. Gives its epoch. */
  private async serve(topics: readonly string[]): Promise<string> {
    const { home, source } = this;
    const request = await requestTopics(home, source.traits.name, topics);
    this.alarm.ring();
    const deadline = performance.now() + SUBSCRIBE_MS;
    for (;;) {
      await sleep(POLL_MS);
      const row = await readFeedRow(home, source.traits.name);
      if (row?.epoch && topics.every((topic) => (row.served[topic] ?? 0) >= request)) return row.epoch;
      if (performance.now() > deadline) throw new Problem(409, 'table_busy', whyNotServed(row));
    }
  }
}
