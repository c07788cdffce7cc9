import { randomUUID } from 'node:crypto';
import type { SourceName } from '../../../catalog/model.js';
import type { Home } from '../../../db/home.js';
import type { SourceSession } from '../../../db/source.js';
import { Problem } from '../../../query/problem.js';
import type { EventContent } from '../audit/audit-event.js';
import type { ChainKey } from '../audit/chain-key.js';
import { reserveIds, sizeOf } from '../audit/event-table.js';
import type { Content, Notice, Part, StoredEffect } from './content.js';
import {
  deleteWrite,
  digestOf,
  insertClaim,
  type PendingWrite,
  signatureOf,
  storePart,
  storePrepared,
} from './pending-table.js';
import { identify } from './source-transaction.js';

export type Entry = { readonly event: EventContent } | { readonly notice: Notice } | { readonly effect: StoredEffect };

/** Another write has the claim, and is running or not yet settled. */
export class ClaimHeld extends Problem {
  constructor(readonly claim: string) {
    super(409, 'record_busy', 'The same work is already under way.', { hint: 'Try again in a moment.' });
  }
}

/** Past this, what a write has gathered goes home as a part, so that an import of any size fits in memory. */
const PART_BYTES = 2 * 1024 * 1024;

function bytesOf(entry: Entry): number {
  return 'event' in entry ? sizeOf(entry.event) : JSON.stringify(entry).length;
}

/**
 * Gathers what one transaction on a source apart will leave at home. It holds no connection there, so a slow source
 * takes none of the home's pool.
 */
export class StagedWrite {
  private write: PendingWrite | undefined;
  /** Whether the home has a row for it, or may have. */
  private isStored = false;
  private earlier: readonly string[] = [];
  private entries: Entry[] = [];
  private bytes = 0;

  constructor(
    private readonly home: Home,
    private readonly key: ChainKey,
    private readonly source: SourceName,
    private readonly session: SourceSession,
  ) {}

  /** Keeps any other write from the same claim until this one is settled. */
  async claim(name: string): Promise<void> {
    if (!(await this.store((write, isStored) => insertClaim(this.home, write, isStored, name))))
      throw new ClaimHeld(name);
  }

  async add(entries: readonly Entry[]): Promise<void> {
    for (const entry of entries) {
      this.entries.push(entry);
      this.bytes += bytesOf(entry);
      if (this.bytes > PART_BYTES) await this.spill();
    }
  }

  /** Gives a function that forgets all that is added from now on. */
  mark(): () => void {
    const { earlier, entries, bytes } = this;
    const { length } = entries;
    return () => {
      [this.earlier, this.entries, this.bytes] = [earlier, entries.slice(0, length), bytes];
    };
  }

  /** The last step before the source commits. Undefined if the write leaves nothing at home. */
  async prepare(): Promise<PendingWrite | undefined> {
    if (!this.isStored && this.entries.length === 0) return undefined;
    // A transaction in which a statement has failed would take a COMMIT without an error. This statement fails instead.
    if (this.write && (await identify(this.session)).xid !== this.write.xid)
      throw new Error("The application's code ended the transaction of a write.");
    const content = JSON.stringify({ ...(await this.part()), earlier: this.earlier } satisfies Content);
    const isPrepared = await this.store((write, isStored) =>
      storePrepared(this.home, write, isStored, { content, signature: signatureOf(this.key, write, content) }),
    );
    if (isPrepared) return this.write;
    throw new Problem(503, 'database_unavailable', 'The change was cut off, and nothing was saved. Try again shortly.');
  }

  /** For a write that will never be committed. If the home is out of reach, the next to look clears it away. */
  async abandon(): Promise<void> {
    if (this.write && this.isStored) await deleteWrite(this.home, this.write.id).catch(() => undefined);
  }

  private async store<T>(send: (write: PendingWrite, isStored: boolean) => Promise<T>): Promise<T> {
    this.write ??= { id: randomUUID(), source: this.source, ...(await identify(this.session)) };
    const { isStored } = this;
    this.isStored = true;
    return send(this.write, isStored);
  }

  private async spill(): Promise<void> {
    const part = { n: this.earlier.length, content: JSON.stringify(await this.part()) };
    await this.store((write, isStored) => storePart(this.home, write, isStored, part));
    [this.earlier, this.entries, this.bytes] = [[...this.earlier, digestOf(part.content)], [], 0];
  }

  private async part(): Promise<Part> {
    const { entries } = this;
    const events = entries.flatMap((entry) => ('event' in entry ? entry.event : []));
    const ids = events.length > 0 ? await reserveIds(this.home, events.length) : [];
    return {
      events: events.map((event, index) => ({ ...event, id: ids[index] ?? '' })),
      notices: entries.flatMap((entry) => ('notice' in entry ? entry.notice : [])),
      effects: entries.flatMap((entry) => ('effect' in entry ? entry.effect : [])),
    };
  }
}
