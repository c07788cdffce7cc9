import { Injectable, type OnModuleInit } from '@nestjs/common';
import type pg from 'pg';
import type { DataSource, EntityManager } from 'typeorm';
import type { Resource } from '../../../catalog/model.js';
import { HOME, MAIN } from '../../../catalog/sources.js';
import { ChangeFeed } from '../../../changes/feed.js';
import type { Execution } from '../../../db/database.js';
import { Home } from '../../../db/home.js';
import { type Source, Sources } from '../../../db/source.js';
import { attempt, Problem, quote } from '../../../query/problem.js';
import { Federation } from '../../../stores/federation/federation.js';
import { withDatabaseZone } from '../../../stores/postgres/write/database-zone.js';
import { DatabaseSettings } from '../../platform/database/database-settings.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { Settings } from '../../platform/settings/settings.js';
import { executionOf, Gate, type Visit } from '../access/gate.js';
import type { AuditEvent } from '../audit/audit-event.js';
import { AuditLog } from '../audit/audit-log.js';
import { Uploads } from '../documents/uploads.js';
import { commitApart } from '../pending/commit-apart.js';
import { PendingWrites } from '../pending/pending-writes.js';
import type { PartialRecord } from '../reader/presenting/present.js';
import { KEY_USED } from '../saves/idempotency.js';
import { type AssumedUnits, checkUnits } from './assumed-units.js';
import { colocatedJournal, type Journal, type JournalParts, stagedJournal } from './journal.js';
import { linkHolder, type Linking } from './links.js';
import { Lookups } from './lookups.js';
import { explainWriteFailure } from './refusals.js';
import { followingSavepoints } from './savepoints.js';
import type { Update } from './update.js';
import type { DeletionPreview } from './values/deletion-preview.js';
import type { Values } from './values/given-values.js';
import { rowsInScope, writingContext } from './values/write-scope.js';
import type { Connection } from './write-context.js';
import { keyOrThrow, WriteTransaction } from './write-transaction.js';

/**
 * Opens the transaction through TypeORM, so that the application's subscribers are notified of it, and a nested
 * transaction becomes a savepoint.
 */
function borrow<T>(
  own: Source,
  app: DataSource,
  execution: Execution,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  return own.borrow(execution, (join) => {
    const joined = async (manager: EntityManager): Promise<T> =>
      join((await manager.queryRunner?.connect()) as pg.PoolClient, (session) => work({ session, manager }));
    // `join` sets the level without a round trip of its own, but that would be too late after a subscriber's query.
    const isWatched = app.subscribers.some((subscriber) => 'afterTransactionStart' in subscriber);
    return isWatched ? app.transaction('READ COMMITTED', joined) : app.transaction(joined);
  });
}

/** Runs `work` in one transaction: on the application's connection if there is an application, else on ours. */
async function transact<T>(
  pools: { readonly own: Source; readonly app: DataSource | undefined },
  execution: Execution,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  const zoned = ({ session, manager }: Connection): Promise<T> =>
    withDatabaseZone(session, manager?.queryRunner, (switching) => work({ session: switching, manager }));
  try {
    if (pools.app) return await borrow(pools.own, pools.app, execution, zoned);
    return await pools.own.transaction('READ WRITE', execution, (session) => zoned({ session }));
  } catch (error) {
    throw explainWriteFailure(error, execution);
  }
}

export interface Saved {
  readonly key: string;
  /** False if the values were there already, or the request is a repeat. */
  readonly changed: boolean;
}

interface Assuming {
  readonly units?: AssumedUnits;
}

/** An update keeps its record's key, so no outcome has to be stored for a repeat. */
async function updateOnce(
  transaction: WriteTransaction,
  resource: Resource,
  update: Update & Assuming,
): Promise<Saved> {
  let saved: Saved = { key: update.key, changed: false };
  await transaction.once(async () => {
    const [outcome] = await transaction.updateMany(resource, [update]);
    saved = { key: keyOrThrow(outcome), changed: outcome?.status === 'updated' };
    await checkUnits(transaction, resource, outcome, update.units);
  });
  return saved;
}

/** `onCollision` is `fail` by default, since only the caller knows whether its work can be run again. */
export interface WriteOptions extends Pick<Execution, 'onCollision' | 'onAskedToStop'> {
  /** Put on every audit event. */
  readonly reason?: string | null;
  /** Added to the `details` of every audit event. */
  readonly details?: object;
  /** For timestamps that have no offset. Default UTC. */
  readonly timeZone?: string;
  /** Does everything, then rolls it back. */
  readonly dryRun?: boolean;
  /** For work in several transactions, which so share one allowance of `MOST_REFUSALS`. */
  readonly search?: { left: number };
  /** How long to wait for a claim that another write has, before throwing `ClaimHeld`. */
  readonly claimWaitMs?: number;
}

/** How many rows the database may refuse in one transaction before `writeBisecting` stops looking for more bad rows. */
export const MOST_REFUSALS = 1000;

const CLAIM_WAIT_MS = 5000;

class DryRun<T> extends Error {
  constructor(readonly result: T) {
    super('A dry run is rolled back.');
  }
}

/** Every change to business data: checked, written and audited in one transaction. */
@Injectable()
export class Writer implements OnModuleInit {
  constructor(
    private readonly gate: Gate,
    private readonly sources: Sources,
    private readonly feed: ChangeFeed,
    private readonly audit: AuditLog,
    private readonly settings: Settings,
    private readonly database: DatabaseSettings,
    private readonly home: Home,
    private readonly federation: Federation,
    private readonly pending: PendingWrites,
    private readonly uploads: Uploads,
  ) {}

  onModuleInit(): void {
    this.pending.register(KEY_USED);
  }

  /** Whether the options allow changes to the resource's source. */
  isWritable(resource: Resource): boolean {
    return this.sourceOf(resource).traits.writable ?? this.settings.writable;
  }

  requireWritable(resource: Resource): void {
    if (this.isWritable(resource)) return;
    const { name } = this.sourceOf(resource).traits;
    if (name !== MAIN) {
      throw new Problem(403, 'read_only', `The source ${quote(name)} is read-only.`, {
        hint: `Set the option \`sources.${name}.writable\`.`,
      });
    }
    throw new Problem(403, 'read_only', 'This back office is read-only.', {
      hint: 'Start it with --writable, or the option `writable`.',
    });
  }

  /**
   * Commits what `work` does unless it throws. `resource` is the main resource being changed, and only its source can be
   * written. Call it as the last step
   * inside `Gate.enter`, because the gate reruns its work after some failures and must not repeat a commit.
   */
  async transaction<T>(
    visit: Visit,
    resource: Resource,
    work: (transaction: WriteTransaction) => Promise<T>,
    {
      reason,
      details,
      timeZone = 'UTC',
      dryRun,
      onCollision = 'fail',
      onAskedToStop,
      search = { left: MOST_REFUSALS },
      claimWaitMs = CLAIM_WAIT_MS,
    }: WriteOptions = {},
  ): Promise<T> {
    this.requireWritable(resource);
    const context = { ...writingContext(visit), timeZone };
    // Settle any segments that the scope reads now, before a connection is held.
    await rowsInScope({ visit, context }, resource);
    const source = this.sourceOf(resource);
    const pools = { own: source, app: source === this.sources.main ? this.database.dataSource : resource.dataSource };
    const stamp = (event: AuditEvent): AuditEvent => ({
      reason,
      ...event,
      details: details ? { ...details, ...event.details } : event.details,
    });
    const reading = executionOf(visit, { resource: resource.name });
    const execution = {
      ...reading,
      writesTo: resource.readOnly ? undefined : resource.table,
      onCollision,
      onAskedToStop,
    };
    const run = async (connection: Connection, open: (parts: JournalParts) => Journal): Promise<T> => {
      const { session } = connection;
      const { request, segments } = visit;
      const journal = open({
        session,
        request,
        directory: segments.directory,
        stamp: (events) => (dryRun ? [] : events.map(stamp)),
      });
      const lookups = new Lookups({ sources: this.sources, federation: this.federation }, reading, { source, session });
      const result = await work(
        new WriteTransaction({
          ...connection,
          visit,
          context,
          trusted: false,
          journal,
          lookups,
          search,
          uploads: this.uploads,
        }),
      );
      if (dryRun) throw new DryRun(result);
      return result;
    };
    try {
      if (!source.traits.apart) {
        return await transact(pools, execution, (connection) =>
          run(connection, (parts) => colocatedJournal(parts, this.feed, this.audit)),
        );
      }
      return await commitApart<Connection, T>(this.pending, {
        source,
        transact: (step) => transact(pools, execution, step),
        work: ({ session: plain, manager }, staged) =>
          followingSavepoints(
            plain,
            manager?.queryRunner,
            () => staged.mark(),
            (session) => run({ session, manager }, (parts) => stagedJournal(parts, this.home, staged)),
          ),
        isShared: pools.app !== undefined,
        claimWaitMs,
        signal: visit.request.signal,
      });
    } catch (error) {
      if (error instanceof DryRun) return error.result as T;
      throw error;
    }
  }

  create(
    request: RequestContext,
    name: string,
    values: Values,
    options?: WriteOptions & Assuming,
  ): Promise<PartialRecord> {
    return this.change(request, name, options, async (transaction, resource) => {
      const create = async (): Promise<string> => {
        const [outcome] = await transaction.createMany(resource, [values]);
        await checkUnits(transaction, resource, outcome, options?.units);
        return keyOrThrow(outcome);
      };
      return transaction.record(resource, await transaction.once(create));
    });
  }

  update(
    request: RequestContext,
    name: string,
    update: Update & Assuming,
    options?: WriteOptions,
  ): Promise<PartialRecord> {
    return this.change(request, name, options, async (transaction, resource) => {
      return transaction.record(resource, (await updateOnce(transaction, resource, update)).key);
    });
  }

  /** Like `update`, for a caller that reads the record itself afterwards, and logs that read unless it was `changed`. */
  save(visit: Visit, resource: Resource, update: Update & Assuming, options?: WriteOptions): Promise<Saved> {
    return this.transaction(visit, resource, (transaction) => updateOnce(transaction, resource, update), {
      onCollision: 'retry',
      ...options,
    });
  }

  delete(request: RequestContext, name: string, key: string, options?: WriteOptions): Promise<void> {
    return this.change(request, name, options, async (transaction, resource) => {
      await transaction.once(async () => keyOrThrow((await transaction.deleteMany(resource, [key]))[0]));
    });
  }

  previewDeletion(visit: Visit, resource: Resource, key: string): Promise<DeletionPreview> {
    return this.transaction(visit, resource, (transaction) => transaction.previewDeletion(resource, key), {
      onCollision: 'retry',
    });
  }

  setLink(request: RequestContext, name: string, linking: Linking, options?: WriteOptions): Promise<void> {
    return this.gate.enterResource(request, name, async (visit, resource) => {
      const link = (transaction: WriteTransaction): Promise<string> =>
        transaction.once(async () => keyOrThrow(await transaction.setLink(resource, linking)));
      const holder = this.linkHolder(visit, resource, linking.relation);
      await this.transaction(visit, holder, link, { onCollision: 'retry', ...options });
    });
  }

  /** The resource to open a transaction for, in order to link records through a relation. */
  linkHolder({ context }: Visit, resource: Resource, relation: string): Resource {
    const holder = attempt(() => linkHolder(context, resource, relation));
    return holder && holder.source !== resource.source ? holder : resource;
  }

  /** The home's own tables cannot be changed, but an action on one may change the main source. */
  private sourceOf({ source = HOME }: Resource): Source {
    return source === HOME ? this.sources.main : this.sources.named(source);
  }

  private change<T>(
    request: RequestContext,
    name: string,
    options: WriteOptions | undefined,
    work: (transaction: WriteTransaction, resource: Resource) => Promise<T>,
  ): Promise<T> {
    return this.gate.enterResource(request, name, (visit, resource) =>
      this.transaction(visit, resource, (transaction) => work(transaction, resource), {
        onCollision: 'retry',
        ...options,
      }),
    );
  }
}
