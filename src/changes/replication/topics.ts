import { isDeepStrictEqual } from 'node:util';
import { describeError } from '../../db/errors.js';
import type { Source } from '../../db/source.js';
import { sql } from '../../db/sql.js';
import { capturedTopics, type Subscription, type Subscriptions } from '../subscriptions.js';
import { outwait } from '../tables/table-locks.js';
import type { ChangeWriter } from './change-writer.js';
import { type FollowedTable, inspectShape } from './followed-table.js';
import type { Lease } from './lease.js';
import { fillCopy } from './link-copies.js';
import type { Progress } from './progress.js';
import { LOG_END } from './source-log.js';
import { Turns } from './turns.js';

export interface TopicParts {
  readonly source: Source;
  readonly lease: Lease;
  readonly writer: ChangeWriter;
  readonly progress: Progress;
  readonly signal: AbortSignal;
}

/** What was last asked of a topic. */
interface Asked {
  readonly subscription: Subscription | undefined;
  readonly request: number;
}

const WAIT_MS = 1000;
const RETRY_MS = 5000;

/** Fits what the consumer logs to what the subscribers want. Each topic goes at its own pace, while the stream runs on. */
export class Topics {
  private readonly done = new Map<string, Asked>();
  private readonly running = new Set<string>();
  private readonly failures = new Map<string, { message: string; request: number; at: number }>();
  private readonly filled = new Set<number>();
  /** The topics whose subscribers are to start over, because their table changed in a way that the stream does not tell. */
  private readonly doubted = new Set<string>();
  /** Each fill holds a connection of the source's pool. */
  private readonly fills = new Turns();

  constructor(private readonly parts: TopicParts) {}

  /** Why some topic is not served. */
  get failure(): string | null {
    return [...this.failures.values()][0]?.message ?? null;
  }

  /** Read `requested` before `wanted`, so that a request is never taken as served by subscriptions older than itself. */
  update(requested: Readonly<Record<string, number>>, wanted: Subscriptions): void {
    const known = [...this.parts.writer.followed.keys(), ...this.failures.keys()];
    for (const topic of new Set([...capturedTopics(wanted), ...known])) {
      const asked = { subscription: wanted[topic], request: requested[topic] ?? 0 };
      const failed = this.failures.get(topic);
      if (this.running.has(topic) || (!failed && isDeepStrictEqual(asked, this.done.get(topic)))) continue;
      if (failed?.request === asked.request && performance.now() - failed.at < RETRY_MS) continue;
      this.running.add(topic);
      void this.serve(topic, asked)
        .then(
          () => {
            this.done.set(topic, asked);
            this.failures.delete(topic);
          },
          (error: unknown) => {
            const message = `${topic} cannot be followed: ${describeError(error)}`;
            this.failures.set(topic, { message, request: asked.request, at: performance.now() });
          },
        )
        .finally(() => this.running.delete(topic));
    }
  }

  private async serve(topic: string, { subscription, request }: Asked): Promise<void> {
    const { lease, writer } = this.parts;
    if (!subscription) {
      await this.replace(topic, undefined);
      await lease.write({ set: sql`served = served - ${topic}::text` });
      return;
    }
    const table = await this.plan(topic, subscription);
    await this.replace(topic, table);
    await this.fill(table);
    table.promised = new Set(subscription.links);
    if (this.doubted.has(topic)) await writer.reset([topic]);
    this.doubted.delete(topic);
    await lease.write({ set: sql`served = served || jsonb_build_object(${topic}::text, ${request}::integer)` });
  }

  private async plan(topic: string, subscription: Subscription): Promise<FollowedTable> {
    const { source, lease, writer, signal } = this.parts;
    const old = writer.followed.get(topic);
    const shape = await inspectShape(source, topic, subscription);
    if (old?.shape.version !== shape.version) {
      if (old) this.doubted.add(topic);
      // What an open transaction wrote before the table was published is not sent when it commits.
      while (!(await outwait(source, shape.family, 'writers', WAIT_MS))) signal.throwIfAborted();
    }
    const copies = new Map<string, number>();
    for (const [column, version] of shape.copied) {
      const kept = old?.shape.copied.get(column) === version ? old.copies.get(column) : undefined;
      if (kept === undefined && old?.promised.has(column)) this.doubted.add(topic);
      const set = sql`copies = nextval('backroom.feed_copies')::integer || copies`;
      copies.set(column, kept ?? (await lease.write<{ copy: number }>({ set }, sql`copies[1] AS copy`)).copy);
    }
    await this.catchUp();
    return { topic, subscription, shape, copies, promised: old?.promised ?? new Set() };
  }

  /** Rows that were written before a table was last altered must not be read by its new shape. */
  private async catchUp(): Promise<void> {
    const { source, lease, progress, signal } = this.parts;
    const [log] = await source.query<{ position: string }>(sql`SELECT ${LOG_END} AS position`);
    for (let state; state !== 'current';) {
      signal.throwIfAborted();
      state = await progress.wait(lease.epoch, BigInt(log?.position ?? 0), WAIT_MS);
      if (state === 'broken') throw new Error('The slot is gone.');
    }
  }

  /** The copies that are no longer kept up are left to `trimCopies`. */
  private async replace(topic: string, table: FollowedTable | undefined): Promise<void> {
    const { lease, writer } = this.parts;
    const before = [...(writer.followed.get(topic)?.copies ?? [])];
    await writer.follow(topic, table);
    for (const [column, copy] of before)
      if (table?.copies.get(column) !== copy) await lease.write({ set: sql`copies = array_remove(copies, ${copy})` });
  }

  private async fill({ shape, copies }: FollowedTable): Promise<void> {
    const { source, lease, signal } = this.parts;
    for (const [column, copy] of copies) {
      if (!this.filled.has(copy)) await this.fills.take(() => fillCopy(source, lease, { shape, column, copy }, signal));
      this.filled.add(copy);
    }
  }
}
