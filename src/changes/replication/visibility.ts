import { setTimeout as sleep } from 'node:timers/promises';
import type { Queryable } from '../../db/database.js';
import { sql } from '../../db/sql.js';

const LONGEST_PAUSE_MS = 100;

/** The stream gives the lower 32 bits of a transaction's ID, and a snapshot all 64. The lower ones wrap around. */
export function isVisible(xid: number, snapshot: string): boolean {
  const [, next = 0, ...open] = snapshot.match(/\d+/g)?.map((id) => Number(BigInt.asUintN(32, BigInt(id)))) ?? [];
  return ((xid - next) | 0) < 0 && !open.includes(xid);
}

async function poll(signal: AbortSignal, isDone: () => Promise<boolean>): Promise<void> {
  for (let pause = 1; !(await isDone()); pause = Math.min(pause * 2, LONGEST_PAUSE_MS))
    await sleep(pause, undefined, { signal });
}

/**
 * A commit is in the log, and is sent to us, before other sessions see it. With a synchronous standby, that lasts until
 * the standby answers. A subscriber that heard of the change meanwhile would read the old row, and never look again.
 */
export class Visibility {
  private unseen: number[] = [];

  constructor(
    private readonly source: Queryable,
    private readonly signal: AbortSignal,
  ) {}

  /** Notes a transaction that the stream has sent. */
  add(xid: number): void {
    this.unseen.push(xid);
  }

  /** Forgets the transactions that have become visible, and says whether that is all of them. */
  async check(): Promise<boolean> {
    if (this.unseen.length === 0) return true;
    const [row] = await this.source.query<{ snapshot: string }>(sql`SELECT pg_current_snapshot()::text AS snapshot`);
    if (row) this.unseen = this.unseen.filter((xid) => !isVisible(xid, row.snapshot));
    return this.unseen.length === 0;
  }

  /** Waits until every transaction that the stream has sent is visible. */
  settle(): Promise<void> {
    return poll(this.signal, () => this.check());
  }

  /** For a new slot: a transaction that committed just before it is never sent, and may not be visible yet either. */
  async outwaitOpen(): Promise<void> {
    let known: string[] | null = null;
    await poll(this.signal, async () => {
      const open: { xid: string }[] = await this.source.query(sql`
        SELECT transactionid::text AS xid FROM pg_locks
        WHERE locktype = 'transactionid' AND mode = 'ExclusiveLock' AND transactionid::text = ANY(${known}::text[]) IS NOT FALSE`);
      known = open.map(({ xid }) => xid);
      return known.length === 0;
    });
  }
}
