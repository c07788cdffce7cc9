import { Injectable, Logger } from '@nestjs/common';
import { describeError } from '../../../db/errors.js';
import { Home, type HomeQueryable } from '../../../db/home.js';
import { type AuditEvent, type AuditOrigin, contentOf } from './audit-event.js';
import { ChainKey } from './chain-key.js';
import { appendEvents } from './event-table.js';
import { loggedKey } from './logged-key.js';
import { Opening } from './opening.js';
import { ReadBuffer } from './read-buffer.js';
import { RecentOpens, type RecordPart } from './recent-opens.js';

const EXECUTION = { timeoutMs: 15_000, tags: { task: 'audit' } };

/** Writes the audit log. */
@Injectable()
export class AuditLog {
  private readonly logger = new Logger('Backroom');
  private readonly opens = new RecentOpens();
  /** By request. */
  private readonly openings = new Map<string | undefined, Opening>();
  private readonly reads: ReadBuffer;

  constructor(
    private readonly home: Home,
    private readonly key: ChainKey,
  ) {
    this.reads = new ReadBuffer(home, key, (message) => this.logger.error(message));
  }

  /** Logs a change: the events commit with `transaction` or not at all. Any connection to the home will do. */
  record(transaction: HomeQueryable, origin: AuditOrigin, events: AuditEvent | readonly AuditEvent[]): Promise<void> {
    const contents = [events].flat().map((event) => contentOf(origin, event));
    return appendEvents(transaction, this.key, contents);
  }

  /**
   * Commits the events at once, for what must be on record before any data is sent. It takes a connection of its own,
   * so do not call it while holding one.
   */
  recordNow(origin: AuditOrigin, events: AuditEvent | readonly AuditEvent[]): Promise<void> {
    return this.home.transaction('READ WRITE', EXECUTION, (session) => this.record(session, origin, events));
  }

  /**
   * Logs a plain read. The events are buffered, and stored within a second. Call it before answering, because it throws
   * when the buffer is full.
   */
  recordRead(origin: AuditOrigin, events: AuditEvent | readonly AuditEvent[]): void {
    const opening = this.openings.get(origin.requestId);
    for (const event of [events].flat()) {
      this.reads.requireRoom();
      if (opening) opening.add(event);
      else this.reads.add(contentOf(origin, event));
    }
  }

  /** Logs the read of one record, unless it is part of an opening of the record that is logged already. */
  recordOpening(origin: AuditOrigin, resource: string, key: string, part: RecordPart): void {
    const opening = this.openings.get(origin.requestId);
    if (opening) {
      this.reads.requireRoom();
      opening.open(resource, key);
      return;
    }
    this.opens.once(origin, [resource, loggedKey(key)], part, () =>
      this.recordRead(origin, { action: 'record.read', resource, keys: [key] }),
    );
  }

  /**
   * Logs all that a request reads during `work` as one opening of the first record that it looks up, even if `work` fails.
   * With `changed`, the request has just changed that record, and the change's event says who saw it.
   */
  async asOneOpening<T>(
    origin: AuditOrigin & { readonly requestId: string },
    work: () => Promise<T>,
    changed = false,
  ): Promise<T> {
    const opening = new Opening();
    this.openings.set(origin.requestId, opening);
    try {
      return await work();
    } finally {
      this.openings.delete(origin.requestId);
      for (const event of changed ? opening.queries : opening.toEvents()) this.reads.add(contentOf(origin, event));
      const { record } = opening;
      if (record) this.opens.once(origin, [record.resource, loggedKey(record.key)], 'record', () => undefined);
    }
  }

  /** Like `recordRead`, for when the answer has left, and there is nobody to tell that the buffer is full. */
  recordAfterAnswer(origin: AuditOrigin, events: readonly AuditEvent[]): void {
    try {
      this.recordRead(origin, events);
    } catch (error) {
      this.logger.error(`Request ${origin.requestId} is not logged: ${describeError(error)}`);
    }
  }

  /** Stores the reads that are waiting. */
  flush(): Promise<void> {
    return this.reads.flush();
  }

  /** Called after the last request, and before the pool closes. */
  close(): Promise<void> {
    return this.reads.close();
  }
}
