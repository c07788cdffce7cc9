import { setTimeout as sleep } from 'node:timers/promises';
import type { Source } from '../../db/source.js';
import { sql } from '../../db/sql.js';
import type { FeedState } from '../capture.js';
import { confirmedBy, FLUSH_LOG, LOG_FLUSHED } from './source-log.js';

interface Waiter {
  readonly epoch: string;
  readonly target: bigint;
  readonly since: number;
  readonly end: (state: FeedState) => void;
}

const LONGEST_PAUSE_MS = 25;
/** On a busy source, someone else's commit flushes the log within this time. */
const FLUSH_AFTER_MS = 5;

/**
 * Waits for a source's feed to pass a position. The consumer tells its own instance at once. The others ask the source
 * what the slot has confirmed, in one poll for all who wait.
 */
export class Progress {
  private readonly waiters = new Set<Waiter>();
  private latest = { epoch: '', position: 0n };
  private polling = false;
  /** The latest epoch that this instance has consumed. */
  private own: string | undefined;

  constructor(private readonly source: Source) {}

  /** For the consumer. */
  consumed(epoch: string, position: bigint): void {
    this.own = epoch;
    this.advance(epoch, position);
  }

  advance(epoch: string, position: bigint): void {
    if (epoch !== this.latest.epoch || position > this.latest.position) this.latest = { epoch, position };
    for (const waiter of this.waiters) if (waiter.epoch === epoch && waiter.target <= position) waiter.end('current');
  }

  wait(epoch: string, target: bigint, waitMs: number): Promise<FeedState> {
    if (epoch === this.latest.epoch && target <= this.latest.position) return Promise.resolve('current');
    if (waitMs <= 0) return Promise.resolve('behind');
    return new Promise((resolve) => {
      const end = (state: FeedState): void => {
        clearTimeout(timer);
        this.waiters.delete(waiter);
        resolve(state);
      };
      const timer = setTimeout(end, waitMs, 'behind');
      const waiter = { epoch, target, since: performance.now(), end };
      this.waiters.add(waiter);
      if (!this.polling) void this.poll();
    });
  }

  private async poll(): Promise<void> {
    this.polling = true;
    for (let [oldest] = this.waiters; oldest; [oldest] = this.waiters) {
      const waited = performance.now() - oldest.since;
      // Beside the consumer, there is nothing to ask until the log may need a flush.
      const soonest = oldest.epoch === this.own ? FLUSH_AFTER_MS - waited : 0;
      await sleep(Math.max(soonest, Math.min(1 + waited / 4, LONGEST_PAUSE_MS)));
      // If the source cannot be asked, the waits run out.
      if (this.waiters.has(oldest)) await this.ask(oldest).catch(() => sleep(LONGEST_PAUSE_MS));
    }
    this.polling = false;
  }

  private async ask({ epoch, target, since }: Waiter): Promise<void> {
    const [log] = await this.source.frequent<{ flushed: string; confirmed: string | null }>(
      sql`SELECT ${LOG_FLUSHED} AS flushed, ${confirmedBy(sql`${epoch}`)} AS confirmed`,
    );
    if (!log?.confirmed) {
      for (const waiter of this.waiters) if (waiter.epoch === epoch) waiter.end('broken');
      return;
    }
    this.advance(epoch, BigInt(log.confirmed));
    if (target > BigInt(log.flushed) && performance.now() - since >= FLUSH_AFTER_MS) await this.source.query(FLUSH_LOG);
  }
}
