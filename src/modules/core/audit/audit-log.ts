import { Injectable, Logger } from '@nestjs/common';
import { Database, type Queryable } from '../../../db/database.js';
import { type AuditEvent, type AuditOrigin, contentOf } from './audit-event.js';
import { ChainKey } from './chain-key.js';
import { appendEvents } from './event-table.js';
import { ReadBuffer } from './read-buffer.js';

const EXECUTION = { timeoutMs: 15_000, tags: { task: 'audit' } };

/** Writes the audit log. */
@Injectable()
export class AuditLog {
  private readonly reads: ReadBuffer;

  constructor(
    private readonly database: Database,
    private readonly key: ChainKey,
  ) {
    const logger = new Logger('Backroom');
    this.reads = new ReadBuffer(database, key, (message) => logger.error(message));
  }

  /** For a change: the events commit with `transaction` or not at all. Any connection to the database will do. */
  record(transaction: Queryable, origin: AuditOrigin, events: AuditEvent | readonly AuditEvent[]): Promise<void> {
    const contents = [events].flat().map((event) => contentOf(origin, event));
    return appendEvents(transaction, this.key, contents);
  }

  /** For what must be on record before data leaves. It takes a connection, so do not call it while holding one. */
  recordNow(origin: AuditOrigin, events: AuditEvent | readonly AuditEvent[]): Promise<void> {
    return this.database.transaction('READ WRITE', EXECUTION, (session) => this.record(session, origin, events));
  }

  /** For a plain read: stored within a second. Call it before answering, since it throws when too many are waiting. */
  recordRead(origin: AuditOrigin, event: AuditEvent): void {
    this.reads.add(contentOf(origin, event));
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
