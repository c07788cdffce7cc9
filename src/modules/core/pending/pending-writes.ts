import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, Logger, type OnModuleInit } from '@nestjs/common';
import type { Resource } from '../../../catalog/model.js';
import { describeError, isUnavailable } from '../../../db/errors.js';
import { Home, type HomeSession } from '../../../db/home.js';
import { waitingForOwnLocks } from '../../../db/own-locks.js';
import { type Source, Sources, type SourceSession } from '../../../db/source.js';
import { sql } from '../../../db/sql.js';
import { Jobs } from '../../platform/jobs/jobs.js';
import { paced } from '../../platform/jobs/pace.js';
import { logOutage } from '../../platform/logs/outage-log.js';
import { ChainKey } from '../audit/chain-key.js';
import type { Effect } from './effect.js';
import { blockClaim, deleteUnprepared, holderOf, pendingFor, type PendingWrite } from './pending-table.js';
import { Settlement } from './settlement.js';
import { type Verdict, verdictOn } from './source-transaction.js';
import { ClaimHeld, StagedWrite } from './staged-write.js';

const EXECUTION = { timeoutMs: 60_000, tags: { task: 'pending_writes' } };
const EVERY_SECONDS = 2;
/** How long a write waits for an instance that has its source, which during a deployment not all may. */
const UNKNOWN_SOURCE_HOURS = 24;
export const POLL_MS = 50;

/**
 * Writes to a source apart cannot commit together with what they leave at home. So that is stored first, as pending,
 * with the id of the source's transaction. Whoever then finds the transaction ended settles it: its own request, the
 * next write with the same claim, or a job.
 */
@Injectable()
export class PendingWrites implements OnModuleInit {
  private readonly logger = new Logger('Backroom');

  constructor(
    private readonly home: Home,
    private readonly sources: Sources,
    private readonly key: ChainKey,
    private readonly settlement: Settlement,
    private readonly jobs: Jobs,
  ) {}

  /** Whether any source is apart. If none is, the methods that wait for claims send nothing. */
  get arePossible(): boolean {
    return this.sources.apart.length > 0;
  }

  onModuleInit(): void {
    if (this.arePossible) this.jobs.repeat('pending_writes', EVERY_SECONDS, (signal) => this.recover(signal));
  }

  register(effect: Effect<never, unknown>): void {
    this.settlement.effects.set(effect.name, effect);
  }

  stage(source: Source, session: SourceSession): StagedWrite {
    return new StagedWrite(this.home, this.key, source.traits.name, session);
  }

  /** Undefined while it is too early to say. */
  async verdictOn(write: PendingWrite): Promise<Verdict | undefined> {
    const source = this.sourceOf(write);
    return source && verdictOn(source, write);
  }

  /** For the write's own request. A failure is only logged, since the outcome stands and the job will record it. */
  async conclude(write: PendingWrite, verdict: Verdict): Promise<void> {
    await this.settle(write, verdict, true).catch((error: unknown) => this.report(write, error));
  }

  /** Settles the write that has a claim, if its transaction has ended. */
  async release(claim: string): Promise<'free' | 'released' | 'held'> {
    const write = this.arePossible ? await holderOf(this.home, claim) : undefined;
    if (!write) return 'free';
    const verdict = await this.verdictOn(write);
    return verdict && (await this.settle(write, verdict, false)) ? 'released' : 'held';
  }

  /** Whether a write to `resource` could take the claim now. It throws if the resource's source is out of reach. */
  async canClaim(resource: Resource, claim: string): Promise<boolean> {
    if (resource.apart) await this.sources.of(resource).query(sql`SELECT`);
    return (await this.release(claim)) !== 'held';
  }

  /** Waits for the write that has a claim, settles it, and keeps others from the claim until `transaction` ends. */
  async exclude(transaction: HomeSession, claim: string, waitMs: number): Promise<void> {
    if (!this.arePossible) return;
    await waitingForOwnLocks(transaction, async () => {
      await blockClaim(transaction, claim);
      for (const deadline = Date.now() + waitMs; Date.now() < deadline;) {
        const write = await holderOf(transaction, claim);
        if (!write) return;
        const verdict = await this.verdictOn(write).catch(async (error: unknown) => {
          if (await deleteUnprepared(transaction, write.id)) return 'aborted' as const;
          throw error;
        });
        await (verdict ? this.settlement.settle(transaction, write, verdict, true) : sleep(POLL_MS));
      }
      throw new ClaimHeld(claim);
    });
  }

  /** Settles the writes that their own requests left behind. A source that is down holds up no other. */
  async recover(signal?: AbortSignal): Promise<void> {
    const all = await pendingFor(this.home, paced(1));
    const recoverAll = async (source: string): Promise<void> => {
      for (const write of all.filter((one) => one.source === source)) {
        signal?.throwIfAborted();
        try {
          const isOrphan = !this.sourceOf(write) && write.hours > UNKNOWN_SOURCE_HOURS;
          const verdict = isOrphan ? { unknown: 'Backroom no longer has that source.' } : await this.verdictOn(write);
          if (verdict) await this.settle(write, verdict, false);
        } catch (error) {
          this.report(write, error);
          if (isUnavailable(error)) return;
        }
      }
    };
    await Promise.all([...new Set(all.map(({ source }) => source))].map(recoverAll));
  }

  private sourceOf({ source }: PendingWrite): Source | undefined {
    return this.sources.all.find(({ traits }) => traits.name === source);
  }

  private settle(write: PendingWrite, verdict: Verdict, wait: boolean): Promise<boolean> {
    return this.home.transaction('READ WRITE', EXECUTION, (transaction) =>
      this.settlement.settle(transaction, write, verdict, wait),
    );
  }

  private report({ id }: PendingWrite, error: unknown): void {
    if (isUnavailable(error)) logOutage(`Settling the write ${id}`, error);
    else this.logger.error(`The write ${id} is not yet settled: ${describeError(error)}`);
  }
}
