import { setTimeout as sleep } from 'node:timers/promises';
import { describeError } from '../../db/errors.js';
import { quote } from '../../query/problem.js';
import { capturedTopics } from '../subscriptions.js';
import { Consumer, type ConsumerParts } from './consumer.js';
import { claimLease, readFeedRow, releaseLease } from './lease.js';
import { slotExists } from './source-log.js';

/** After a consumer could not even start, the next waits for this many rounds. */
const ROUNDS_AFTER_FAILURE = 3;
const STOP_MS = 3000;

/** Each instance has one for each source. It becomes the consumer when something subscribes and no other instance is. */
export class Candidate {
  /** The epoch that had the lease at the last round, on any instance. */
  epoch: string | null = null;
  private consumer: Consumer | undefined;
  private stopped = false;
  private lastFailure: string | null = null;
  private readonly ended: Promise<void>;

  constructor(private readonly parts: ConsumerParts) {
    this.ended = this.run();
  }

  /** Waits for the slot to go, unless a database does not answer. */
  async stop(): Promise<void> {
    this.stopped = true;
    this.consumer?.stop();
    this.parts.alarm.ring();
    await Promise.race([this.ended, sleep(STOP_MS, undefined, { ref: false })]);
  }

  private async run(): Promise<void> {
    while (!this.stopped) {
      // Requests, jobs and the health check report a database that is down.
      await this.round().catch(() => undefined);
      await this.parts.alarm.pause(this.parts.roundMs());
    }
  }

  private async round(): Promise<void> {
    const { home, source, wanted } = this.parts;
    if (capturedTopics(await wanted(home)).length === 0) return;
    const row = await readFeedRow(home, source.traits.name);
    const held = (this.epoch = row?.epoch ?? null);
    if (held !== null && (row?.state === 'starting' || (await slotExists(source, held)))) return;
    const epoch = await claimLease(home, source.traits.name, held);
    if (epoch) await this.consume(epoch);
  }

  private async consume(epoch: string): Promise<void> {
    const { home, source, roundMs, warn } = this.parts;
    this.epoch = epoch;
    const consumer = (this.consumer = new Consumer(this.parts, epoch));
    if (this.stopped) consumer.stop();
    const failure = await consumer.run().then(() => null, describeError);
    [this.consumer, this.epoch] = [undefined, null];
    if (failure !== null && (consumer.following || failure !== this.lastFailure))
      warn(
        `The source ${quote(source.traits.name)} is not being followed, so its live segments will rebuild: ${failure}`,
      );
    this.lastFailure = failure;
    await releaseLease(
      home,
      epoch,
      failure,
      failure === null || consumer.following ? 0 : ROUNDS_AFTER_FAILURE * roundMs(),
    );
    // The server drops the slot a moment after its connection ends.
    for (let tries = 0; this.stopped && tries < 100 && (await slotExists(source, epoch)); tries++) await sleep(10);
  }
}
