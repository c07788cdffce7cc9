import { describeError } from '../../../db/errors.js';
import { isUnconvertible } from '../../../db/stored-bytes.js';
import type { Home } from '../../../db/home.js';
import { Problem } from '../../../query/problem.js';
import type { EventContent, StoredEvent } from './audit-event.js';
import type { ChainKey } from './chain-key.js';
import { firstBatch, insertEvents, signEvents, sizeOf } from './event-table.js';
import { loggedKey } from './logged-key.js';

const DELAY_MS = 200;
/** Small enough that signing one batch does not hold up requests. */
const BATCH = 250;
const MOST_BYTES = 32 * 1024 * 1024;
const EXECUTION = { timeoutMs: 10_000, tags: { task: 'audit' } };

function spellOut(content: EventContent): EventContent {
  const named = (character: string): string => `<U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase()}>`;
  const spelt = (text: string): string => text.replace(/\P{ASCII}/gu, named);
  const { action, resource, keys, sources, details } = content;
  // A refusal names what its caller typed. Any other event's resource and keys came from the database.
  const typed = action === 'request.refuse' && {
    resource: resource && spelt(resource),
    keys: keys?.map((key) => loggedKey(spelt(key))) ?? null,
    sources: sources?.map(spelt) ?? null,
  };
  return { ...content, ...typed, details: details && spelt(details) };
}

/** Buffers the events of plain reads, and writes them in batches. An event stays buffered until it is committed. */
export class ReadBuffer {
  private readonly waiting: EventContent[] = [];
  /**
   * The first events of `waiting`, as signed for an attempt to write them. A retry reuses their IDs, because a commit
   * that seemed to fail may have gone through.
   */
  private tried: StoredEvent[] | undefined;
  private bytes = 0;
  private timer: NodeJS.Timeout | undefined;
  private writing: Promise<unknown> = Promise.resolve();
  private failing = false;
  private closed = false;

  constructor(
    private readonly home: Home,
    private readonly key: ChainKey,
    private readonly warn: (message: string) => void,
  ) {}

  requireRoom(): void {
    if (this.closed || this.bytes >= MOST_BYTES) {
      throw new Problem(503, 'audit_unavailable', 'The audit log cannot be written, so nothing is shown until it can.');
    }
  }

  /** Call `requireRoom` before showing what the event is about. */
  add(content: EventContent): void {
    this.waiting.push(content);
    this.bytes += sizeOf(content);
    this.schedule();
  }

  /** Writes all that was added before the call. */
  flush(): Promise<void> {
    const flushed = this.writing.then(() => this.write());
    this.writing = flushed.catch(() => undefined);
    return flushed;
  }

  /** Flushes for the last time. Events that cannot be stored go to the process's log, the only place left. */
  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.timer);
    await this.flush().catch((error: unknown) => {
      this.warn(`${this.waiting.length} audit events could not be stored (${describeError(error)}). They follow.`);
      // A query may hold customers' data, which does not belong in that log.
      for (const content of this.waiting.splice(0)) this.warn(JSON.stringify({ ...content, details: undefined }));
    });
  }

  private schedule(): void {
    if (this.waiting.length > 0 && !this.closed) this.timer ??= setTimeout(() => void this.tick(), DELAY_MS).unref();
  }

  private async tick(): Promise<void> {
    try {
      await this.flush();
      this.failing = false;
    } catch (error) {
      if (!this.failing) this.warn(`Audit events are kept until they can be stored: ${describeError(error)}`);
      this.failing = true;
    }
    this.timer = undefined;
    this.schedule();
  }

  private async write(): Promise<void> {
    try {
      await this.writeWaiting();
    } catch (error) {
      if (!isUnconvertible(error)) throw error;
      // A search can hold a character that the database's encoding lacks, and must not hold up the events behind it.
      this.tried = undefined;
      for (const [place, content] of this.waiting.entries()) {
        const spelt = spellOut(content);
        this.bytes += sizeOf(spelt) - sizeOf(content);
        this.waiting[place] = spelt;
      }
      await this.writeWaiting();
    }
  }

  private async writeWaiting(): Promise<void> {
    for (let left = this.waiting.length; left > 0;) {
      const count = await this.home.transaction('READ WRITE', EXECUTION, async (transaction) => {
        const again = this.tried !== undefined;
        const batch = (this.tried ??= await signEvents(
          transaction,
          this.key,
          firstBatch(this.waiting.slice(0, BATCH)),
        ));
        await insertEvents(transaction, batch, again);
        return batch.length;
      });
      this.tried = undefined;
      for (const content of this.waiting.splice(0, count)) this.bytes -= sizeOf(content);
      left -= count;
    }
  }
}
