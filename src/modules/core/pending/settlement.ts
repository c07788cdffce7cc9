import { Injectable, Logger } from '@nestjs/common';
import { ChangeFeed } from '../../../changes/feed.js';
import type { HomeSession } from '../../../db/home.js';
import { inSavepoint } from '../../../db/savepoint.js';
import { sql } from '../../../db/sql.js';
import { AuditLog } from '../audit/audit-log.js';
import { ChainKey } from '../audit/chain-key.js';
import { insertEvents } from '../audit/event-table.js';
import { asUnknown, type Content, type Part } from './content.js';
import type { Effect } from './effect.js';
import { deleteWrite, digestOf, lockWrite, type PendingWrite, readPart, signatureOf } from './pending-table.js';
import type { Verdict } from './source-transaction.js';

class Altered extends Error {}

/** Records at home what a pending write holds, now that its outcome is decided. */
@Injectable()
export class Settlement {
  readonly effects = new Map<string, Effect<never, unknown>>();
  private readonly logger = new Logger('Backroom');

  constructor(
    private readonly key: ChainKey,
    private readonly audit: AuditLog,
    private readonly feed: ChangeFeed,
  ) {}

  /** False if there was nothing to do: it is settled already or, without `wait`, someone else is settling it. */
  async settle(transaction: HomeSession, write: PendingWrite, verdict: Verdict, wait: boolean): Promise<boolean> {
    const stored = await lockWrite(transaction, write.id, wait);
    if (!stored) return false;
    if (stored.content !== null) {
      try {
        // Even for a write that was rolled back, since an altered transaction id could make any look so.
        if (stored.signature !== signatureOf(this.key, write, stored.content)) throw new Altered();
        if (verdict !== 'aborted')
          await this.applyAll(transaction, write, JSON.parse(stored.content) as Content, verdict);
      } catch (error) {
        if (!(error instanceof Altered)) throw error;
        await this.reportAltered(transaction, write);
      }
    }
    await deleteWrite(transaction, write.id);
    return true;
  }

  private async applyAll(
    transaction: HomeSession,
    { id, source, xid }: PendingWrite,
    content: Content,
    verdict: Exclude<Verdict, 'aborted'>,
  ): Promise<void> {
    const why = verdict === 'committed' ? undefined : verdict.unknown;
    if (content.earlier.length > 0) {
      await inSavepoint(transaction, async () => {
        for (const [n, digest] of content.earlier.entries()) {
          const part = await readPart(transaction, id, n);
          if (part === undefined || digestOf(part) !== digest) throw new Altered();
          await this.apply(transaction, JSON.parse(part) as Part, why);
        }
      });
    }
    await this.apply(transaction, content, why);
    if (why)
      this.logger.error(
        `Transaction ${xid} on ${source} may or may not have committed. ${why} See write.unknown in the audit log.`,
      );
  }

  private async apply(home: HomeSession, { events, notices, effects }: Part, why: string | undefined): Promise<void> {
    const signed = events
      .map((event) => (why ? asUnknown(event, why) : event))
      .map((event) => ({ ...event, signature: this.key.event(event.id, event) }));
    // Someone may have put a copy of a settled write back, so events that are stored already are skipped.
    if (signed.length > 0) await insertEvents(home, signed, true);
    // A notice only has segments look at the rows again, so it is right whatever the outcome.
    for (const topic of new Set(notices.map((notice) => notice.topic))) {
      const links = new Set(notices.flatMap((notice) => (notice.topic === topic ? notice.links : [])));
      await home.query(this.feed.publish(topic, sql`SELECT unnest(${[...links]}::jsonb[])`));
    }
    for (const { name, data } of effects) {
      const effect = this.effects.get(name);
      if (!effect) throw new Error(`A pending write has the effect ${name}, which this release does not know.`);
      await (why ? effect.applyUnknown(home, data as never) : effect.apply(home, data as never));
    }
  }

  /** Nothing that the entry says is put in the event, since it would then be signed. */
  private async reportAltered(transaction: HomeSession, { id }: PendingWrite): Promise<void> {
    const why = 'A pending write was forged, altered or signed with another secret, and has been discarded.';
    this.logger.error(`${why} Its id was ${id}.`);
    await this.audit.record(transaction, {}, { action: 'write.unknown', details: { why } });
  }
}
