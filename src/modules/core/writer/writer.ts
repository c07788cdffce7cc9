import { Injectable } from '@nestjs/common';
import type { Resource } from '../../../catalog/model.js';
import { Database } from '../../../db/database.js';
import { Problem } from '../../../query/problem.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { Settings } from '../../platform/settings/settings.js';
import { executionOf, Gate, resourceNamed, type Visit } from '../access/gate.js';
import type { AuditEvent } from '../audit/audit-event.js';
import { AuditLog } from '../audit/audit-log.js';
import type { PresentedRecord } from '../reader/present.js';
import { transact } from './connection.js';
import type { Values } from './draft.js';
import type { Linking } from './links.js';
import type { Update } from './update.js';
import { rowsInScope, writingContext } from './write-context.js';
import { keyOrThrow, WriteTransaction } from './write-transaction.js';

export interface WriteOptions {
  /** Put on every audit event. */
  readonly reason?: string | null;
  /** Added to the `details` of every audit event. */
  readonly details?: object;
  /** For timestamps that have no offset. Default UTC. */
  readonly timeZone?: string;
  /** Does everything, then rolls it back. */
  readonly dryRun?: boolean;
}

/** Rows that the database may refuse in one transaction before the rest of a failing batch is no longer searched. */
const MOST_REFUSALS = 1000;

class DryRun<T> extends Error {
  constructor(readonly result: T) {
    super('A dry run is rolled back.');
  }
}

/** Every change to business data: checked, written and audited in one transaction. */
@Injectable()
export class Writer {
  constructor(
    private readonly gate: Gate,
    private readonly database: Database,
    private readonly audit: AuditLog,
    private readonly settings: Settings,
  ) {}

  requireWritable(): void {
    if (this.settings.writable) return;
    throw new Problem(403, 'read_only', 'This back office is read-only.', {
      hint: 'Start it with --writable, or the option `writable`.',
    });
  }

  /**
   * Commits what `work` does unless it throws. `resource` is the one that it is mainly about. Call it as the last step
   * inside `Gate.enter`, which starts its work again after some failures.
   */
  async transaction<T>(
    visit: Visit,
    resource: Resource,
    work: (changes: WriteTransaction) => Promise<T>,
    { reason, details, timeZone = 'UTC', dryRun }: WriteOptions = {},
  ): Promise<T> {
    this.requireWritable();
    const context = { ...writingContext(visit), timeZone };
    // Whatever the scope has to fetch is fetched before a connection is held.
    await rowsInScope({ visit, context }, resource);
    const pools = { own: this.database, app: this.settings.dataSource };
    const stamp = (event: AuditEvent): AuditEvent => ({
      reason,
      ...event,
      details: details ? { ...details, ...event.details } : event.details,
    });
    try {
      return await transact(pools, executionOf(visit, { resource: resource.name }), async (connection) => {
        const audit = (events: readonly AuditEvent[]): Promise<void> =>
          this.audit.record(connection.session, visit.request, dryRun ? [] : events.map(stamp));
        const search = { left: MOST_REFUSALS };
        const result = await work(
          new WriteTransaction({ ...connection, visit, context, trusted: false, audit, search }),
        );
        if (dryRun) throw new DryRun(result);
        return result;
      });
    } catch (error) {
      if (error instanceof DryRun) return error.result as T;
      throw error;
    }
  }

  create(request: RequestContext, name: string, values: Values, options?: WriteOptions): Promise<PresentedRecord> {
    return this.change(request, name, options, async (changes, resource) => {
      const [outcome] = await changes.createMany(resource, [values]);
      return changes.record(resource, keyOrThrow(outcome));
    });
  }

  update(request: RequestContext, name: string, update: Update, options?: WriteOptions): Promise<PresentedRecord> {
    return this.change(request, name, options, async (changes, resource) => {
      const [outcome] = await changes.updateMany(resource, [update]);
      return changes.record(resource, keyOrThrow(outcome));
    });
  }

  delete(request: RequestContext, name: string, key: string, options?: WriteOptions): Promise<void> {
    return this.change(request, name, options, async (changes, resource) => {
      keyOrThrow((await changes.deleteMany(resource, [key]))[0]);
    });
  }

  setLink(request: RequestContext, name: string, linking: Linking, options?: WriteOptions): Promise<void> {
    return this.change(request, name, options, async (changes, resource) => {
      keyOrThrow(await changes.setLink(resource, linking));
    });
  }

  private change<T>(
    request: RequestContext,
    name: string,
    options: WriteOptions | undefined,
    work: (changes: WriteTransaction, resource: Resource) => Promise<T>,
  ): Promise<T> {
    return this.gate.enter(request, (visit) => {
      const resource = resourceNamed(name, visit.context);
      return this.transaction(visit, resource, (changes) => work(changes, resource), options);
    });
  }
}
