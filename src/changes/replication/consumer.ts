import { setTimeout as sleep } from 'node:timers/promises';
import type { Home } from '../../db/home.js';
import type { Source } from '../../db/source.js';
import { sql } from '../../db/sql.js';
import type { Background, ReadWanted } from '../capture.js';
import { capturedTopics } from '../subscriptions.js';
import type { Alarm } from './alarm.js';
import { ChangeWriter } from './change-writer.js';
import { type FeedRow, Lease, LEASE_MS, RENEWED } from './lease.js';
import { OwnConnection, OwnHomeConnection } from './own-connection.js';
import type { Progress } from './progress.js';
import { SlotStream } from './slot-stream.js';
import { type SlotFacts, slotFacts } from './source-log.js';
import { Topics } from './topics.js';
import { Visibility } from './visibility.js';

export interface ConsumerParts extends Background {
  readonly home: Home;
  readonly source: Source;
  readonly publication: string;
  readonly wanted: ReadWanted;
  readonly progress: Progress;
  /** Rung when a subscriber on this instance has made a request. */
  readonly alarm: Alarm;
}

const MB = 1024 ** 2;

/** Past any of these, a consumer drops its slot. Only tests change them. */
export const CONSUMER_LIMITS = { lagBytes: 1024 * MB, keptBytes: 4096 * MB, silenceMs: LEASE_MS };

/** Follows one source for one epoch: from making a slot until the first thing goes wrong. */
export class Consumer {
  /** Whether it got as far as serving subscribers. */
  following = false;
  private measurements = 0;
  private readonly ending = new AbortController();
  private readonly home: OwnHomeConnection;
  private readonly source: OwnConnection;
  private readonly lease: Lease;
  private readonly stream: SlotStream;
  private readonly visibility: Visibility;
  private readonly writer: ChangeWriter;
  private readonly topics: Topics;

  constructor(
    private readonly parts: ConsumerParts,
    epoch: string,
  ) {
    const { home, source, progress } = parts;
    const { signal } = this.ending;
    // The home is tried until the lease runs out. A source that shuts down waits for its consumers, so it is not.
    this.home = new OwnHomeConnection(home, Infinity);
    this.source = new OwnConnection(source, 1);
    this.lease = new Lease(this.home, epoch);
    this.stream = new SlotStream(source.poolOptions, epoch);
    this.visibility = new Visibility(this.source, signal);
    this.writer = new ChangeWriter(this.home, this.lease, this.visibility);
    this.topics = new Topics({ source, lease: this.lease, writer: this.writer, progress, signal });
  }

  /** Returns when nothing subscribes any more, or after `stop`. It throws at any other end. Either way the slot goes. */
  async run(): Promise<void> {
    const { signal } = this.ending;
    const { silenceMs } = CONSUMER_LIMITS;
    let watchdog: NodeJS.Timeout | undefined;
    try {
      await new Promise<void>((resolve, reject) => {
        const silent = new Error(`The home or the source has not answered for ${silenceMs / 1000} s.`);
        watchdog = setTimeout(reject, silenceMs, silent);
        signal.addEventListener('abort', () => resolve());
        this.consume().catch(reject);
        this.supervise(watchdog).then(resolve, reject);
        this.watchSource().catch(reject);
      });
    } finally {
      clearTimeout(watchdog);
      this.stop();
      this.home.close();
      this.source.close();
      await this.stream.close();
    }
  }

  stop(): void {
    this.ending.abort();
    this.parts.alarm.ring();
  }

  private async consume(): Promise<never> {
    const { stream, lease, parts } = this;
    await this.measureLag();
    this.ending.signal.throwIfAborted();
    await stream.open(parts.publication);
    await this.visibility.outwaitOpen();
    await lease.write({ set: sql`state = 'following'` });
    this.following = true;
    parts.alarm.ring();
    for (;;) {
      const position = await this.writer.write(await stream.take());
      stream.confirm(position);
      parts.progress.consumed(lease.epoch, position);
    }
  }

  private async supervise(watchdog: NodeJS.Timeout): Promise<void> {
    const { wanted, alarm, roundMs } = this.parts;
    while (!this.ending.signal.aborted) {
      this.stream.ping();
      const lag = await this.measureLag();
      const error = this.following ? sql`${this.topics.failure}` : sql`error`;
      const { requested } = await this.lease.write<Pick<FeedRow, 'requested'>>(
        { set: sql`${RENEWED}, checked_at = now(), lag_bytes = ${lag}, error = ${error}` },
        sql`requested`,
      );
      const subscriptions = await wanted(this.home);
      if (capturedTopics(subscriptions).length === 0) return;
      if (this.following) this.topics.update(requested, subscriptions);
      await this.visibility.check();
      this.ending.signal.throwIfAborted();
      watchdog.refresh();
      await alarm.pause(roundMs());
    }
  }

  /** A source that shuts down waits for its consumers. So it is still looked at while `supervise` waits for the home. */
  private async watchSource(): Promise<never> {
    const { signal } = this.ending;
    for (;;) {
      const before = this.measurements;
      await sleep(this.parts.roundMs(), undefined, { signal, ref: false });
      if (this.measurements === before) await this.measureLag();
    }
  }

  /** In bytes of the source's log, or null before there is a slot. Throws if going on could harm the source. */
  private async measureLag(): Promise<number | null> {
    const hadSlot = this.following;
    this.measurements++;
    const [slot] = await this.source.query<SlotFacts>(slotFacts(this.lease.epoch));
    if (slot?.counted) throw new Error('`synchronous_standby_names` would make Backroom a synchronous standby.');
    if (hadSlot && !slot?.exists) throw new Error('The slot is gone.');
    const { lagBytes, keptBytes } = CONSUMER_LIMITS;
    if ((slot?.lag ?? 0) > lagBytes) throw new Error(`It fell more than ${lagBytes / MB} MB of log behind.`);
    if ((slot?.kept ?? 0) > keptBytes)
      throw new Error(`A long transaction made the source keep more than ${keptBytes / MB} MB of log for the slot.`);
    return typeof slot?.lag === 'number' ? Math.max(0, slot.lag) : null;
  }
}
