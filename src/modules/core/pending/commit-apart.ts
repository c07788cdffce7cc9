import { setTimeout as sleep } from 'node:timers/promises';
import type { Source, SourceSession } from '../../../db/source.js';
import { Problem } from '../../../query/problem.js';
import type { PendingWrite } from './pending-table.js';
import { type PendingWrites, POLL_MS } from './pending-writes.js';
import type { Verdict } from './source-transaction.js';
import { ClaimHeld, type StagedWrite } from './staged-write.js';

export interface WriteApart<Connection, T> {
  readonly source: Source;
  /** Commits what its argument does on the source. After a collision, it may roll back and call that again. */
  readonly transact: (work: (connection: Connection) => Promise<void>) => Promise<void>;
  readonly work: (connection: Connection, staged: StagedWrite) => Promise<T>;
  /** Set if the application's code shares the connection. A `COMMIT` can then roll back without an error. */
  readonly isShared: boolean;
  /** How long to wait for a claim that another write has. */
  readonly claimWaitMs: number;
  readonly signal: AbortSignal;
}

/** How long a request goes on trying after a commit that collided, or asking about one that gave no answer. */
const TRYING_MS = 3000;

/** Ends a transaction that was begun again because its commit collided. The first has to be settled before. */
class CommitCollided extends Problem {
  constructor() {
    super(409, 'record_busy', 'Someone else is changing the same data. Nothing was saved.', {
      hint: 'Try again in a moment.',
    });
  }
}

function outcomeUnknown(): Problem {
  return new Problem(
    503,
    'outcome_unknown',
    'The connection was lost as the change was being saved. It may be saved.',
    {
      hint: 'Send the request again with the same Idempotency-Key, or look at the record first.',
    },
  );
}

async function awaitVerdict(pending: PendingWrites, write: PendingWrite): Promise<Verdict | undefined> {
  for (const deadline = Date.now() + TRYING_MS; Date.now() < deadline;) {
    const verdict = await pending.verdictOn(write).catch(() => undefined);
    if (verdict) return verdict;
    await sleep(POLL_MS);
  }
  return undefined;
}

async function attempt<Connection extends { readonly session: SourceSession }, T>(
  pending: PendingWrites,
  { source, transact, work, isShared }: WriteApart<Connection, T>,
): Promise<T> {
  const state: { result?: T; write?: PendingWrite; abandoned?: Promise<void> } = {};
  const failure = await transact(async (connection) => {
    if (state.write) throw new CommitCollided();
    await state.abandoned;
    const staged = pending.stage(source, connection.session);
    try {
      state.result = await work(connection, staged);
      state.write = await staged.prepare();
    } catch (error) {
      // The rollback does not wait for the home, since the application may be waiting for our locks.
      state.abandoned = staged.abandon();
      throw error;
    }
  }).then(
    () => undefined,
    (error: unknown) => ({ error }),
  );
  await state.abandoned;
  const { write, result } = state;
  if (write) {
    // A failure says little by now: the answer to the commit may be all that was lost.
    const verdict = failure || isShared ? await awaitVerdict(pending, write) : 'committed';
    if (verdict) await pending.conclude(write, verdict);
    if (verdict === 'aborted' && failure) throw failure.error;
    if (verdict === 'aborted') throw new Error("A statement of the application's code undid a write.");
    if (failure && verdict !== 'committed') throw outcomeUnknown();
  } else if (failure) throw failure.error;
  return result as T;
}

/** Runs a write on a source apart: it is stored at home as pending, then the source commits, and then it is settled. */
export async function commitApart<Connection extends { readonly session: SourceSession }, T>(
  pending: PendingWrites,
  write: WriteApart<Connection, T>,
): Promise<T> {
  for (const started = Date.now(); ;) {
    write.signal.throwIfAborted();
    try {
      return await attempt(pending, write);
    } catch (error) {
      if (error instanceof ClaimHeld) {
        if ((await pending.release(error.claim)) === 'released') continue;
        if (Date.now() - started >= write.claimWaitMs) throw error;
      } else if (!(error instanceof CommitCollided) || Date.now() - started >= TRYING_MS) throw error;
    }
    await sleep(POLL_MS);
  }
}
