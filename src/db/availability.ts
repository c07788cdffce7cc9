import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import type { SourceName } from '../catalog/model.js';
import {
  isForeignFault,
  isRecoveryConflict,
  isUnavailable,
  SourceUnavailable,
  sqlState,
  standbyGaveWay,
  TOO_MANY_CONNECTIONS,
} from './errors.js';

// Silence is counted in ticks, so that a pause of our own process does not count against the source.
const TICK_MS = 500;
const TICKS_BEFORE_PROBE = 2;
const TICKS_BEFORE_DOWN = 10;
/** How long the source has to take its leave when Backroom stops. */
const CLOSE_MS = 1000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

const owners = new WeakMap<pg.ClientBase, Availability>();
/** The connections that a standby ended between two statements. The next one fails without saying why. */
const endedByRecovery = new WeakSet<pg.ClientBase>();

const socketOf = (client: pg.Client): pg.Connection['stream'] & { bytesRead?: number } => client.connection.stream;

/** The error to report for one that a statement on `client` failed with. Only that of a source apart is changed. */
export function explainLoss(client: pg.ClientBase, error: unknown): unknown {
  if (endedByRecovery.has(client)) return standbyGaveWay();
  const owner = owners.get(client);
  return owner ? owner.explain(error) : error;
}

/**
 * One connection can die unnoticed while the source is up, as when a firewall has dropped it. This cuts a connection to a
 * source apart that has said nothing at all well after its statement should have timed out. Clear the timer at its release.
 */
export function expectAnswer(client: pg.PoolClient, timeoutMs: number): NodeJS.Timeout | undefined {
  if (!owners.has(client)) return undefined;
  const socket = socketOf(client);
  const before = socket.bytesRead;
  const check = (): void => {
    if (socket.bytesRead === before) socket.destroy();
  };
  // After a pause of our own process, the answer may be waiting to be read.
  return setTimeout(() => setImmediate(check), Math.min(timeoutMs + TICKS_BEFORE_DOWN * TICK_MS, LONGEST_TIMER_MS));
}

/**
 * A circuit breaker for the pool of a source apart. The source is down when it refuses a new connection, or when work
 * is waiting for it and no connection has heard from it for some seconds, not even a probe. While it is down, work fails
 * at once and only probes are sent. It emits `down` with the cause, and `up`.
 */
export class Availability extends EventEmitter<{ down: [cause: unknown]; up: [] }> {
  private outage: { readonly since: Date; readonly cause: unknown } | undefined;
  /** Every open connection to the source, with the bytes that it had received at the last tick. */
  private readonly received = new Map<pg.Client, number>();
  private readonly Unguarded: typeof pg.Client;
  private timer: NodeJS.Timeout | undefined;
  private silentTicks = 0;
  private probing = false;
  private closed = false;

  constructor(
    private readonly pool: pg.Pool,
    private readonly name: SourceName,
  ) {
    super();
    this.Unguarded = (pool.options.Client ?? pg.Client) as typeof pg.Client;
    // The lock monitor copies the options, so its connection is watched too.
    (pool as unknown as { Client: unknown }).Client = pool.options.Client = this.guardedClient();
    pool.on('acquire', () => this.watch()).on('error', () => void this.probe());
  }

  /** Since when the source has been down, if it is. */
  get downSince(): Date | undefined {
    return this.outage?.since;
  }

  throwIfDown(): void {
    if (this.outage) throw new SourceUnavailable(this.name, this.outage.cause);
  }

  /** Names the source in a failure to reach it. One lost connection is no outage, so a probe decides that. */
  explain(error: unknown): unknown {
    if (isRecoveryConflict(error)) return standbyGaveWay();
    if (error instanceof SourceUnavailable || !isUnavailable(error) || isForeignFault(error)) return error;
    void this.probe();
    return new SourceUnavailable(this.name, error);
  }

  /** Ends the pool. A source that hangs would never confirm that, so what is left after a moment is cut. */
  async close(): Promise<void> {
    this.closed = true;
    const deadline = sleep(CLOSE_MS, undefined, { ref: false }).then(() =>
      this.cut(new Error('Backroom is stopping.')),
    );
    await Promise.race([this.pool.end(), deadline]);
  }

  private guardedClient(): typeof pg.Client {
    const open = (client: pg.Client, connect: () => Promise<unknown>): Promise<void> => this.open(client, connect);
    return class extends this.Unguarded {
      // A pool connects with a callback.
      override connect(callback?: unknown): never {
        const done = callback as ((error?: unknown) => void) | undefined;
        return open(this, () => super.connect()).then(() => done?.(), done) as never;
      }
    };
  }

  private async open(client: pg.Client, connect: () => Promise<unknown>): Promise<void> {
    // This is how the work that is queued for a connection learns of an outage.
    this.throwIfDown();
    this.track(client);
    try {
      await connect();
    } catch (cause) {
      socketOf(client).destroy();
      void this.probe();
      throw cause instanceof SourceUnavailable ? cause : new SourceUnavailable(this.name, cause);
    }
  }

  private track(client: pg.Client): void {
    owners.set(client, this);
    this.received.set(client, 0);
    client.on('error', (error) => isRecoveryConflict(error) && endedByRecovery.add(client));
    client.connection.once('end', () => this.received.delete(client));
    this.watch();
  }

  private watch(): void {
    this.timer ??= setInterval(() => this.tick(), TICK_MS).unref();
  }

  private tick(): void {
    const isAwaited = this.probing || this.pool.totalCount > this.pool.idleCount;
    this.silentTicks = this.hasHeard() || !isAwaited ? 0 : this.silentTicks + 1;
    if (this.closed || (!isAwaited && !this.outage)) {
      clearInterval(this.timer);
      this.timer = undefined;
    } else if (this.silentTicks >= TICKS_BEFORE_DOWN) {
      const cause = new Error(`It has not answered for ${(TICKS_BEFORE_DOWN * TICK_MS) / 1000} seconds.`);
      this.silentTicks = 0;
      this.markDown(cause);
      this.cut(cause);
    } else if (this.outage || this.silentTicks >= TICKS_BEFORE_PROBE) void this.probe();
  }

  private hasHeard(): boolean {
    let heard = false;
    for (const [client, before] of this.received) {
      const { bytesRead = 0 } = socketOf(client);
      heard ||= bytesRead > before;
      this.received.set(client, bytesRead);
    }
    return heard;
  }

  /** It has a connection of its own, since the pool may be full. If it hangs, the silence ends it. */
  private async probe(): Promise<void> {
    if (this.probing || this.closed) return;
    this.probing = true;
    let client: pg.Client | undefined;
    try {
      // The pool hides the password from a spread.
      const { options } = this.pool;
      client = new this.Unguarded({ ...options, password: options.password, connectionTimeoutMillis: 0 });
      this.track(client.on('error', () => undefined));
      await client.connect();
      await client.query('SELECT 1');
      this.markUp();
    } catch (error) {
      // A server that has no connection to spare is running, and the pool's connections work.
      if (sqlState(error) === TOO_MANY_CONNECTIONS) this.markUp();
      else this.markDown(error instanceof SourceUnavailable ? error.cause : error);
    } finally {
      this.probing = false;
      void client?.end();
    }
  }

  private markUp(): void {
    this.silentTicks = 0;
    if (!this.outage) return;
    this.outage = undefined;
    this.emit('up');
  }

  private markDown(cause: unknown): void {
    if (this.closed) return;
    const before = this.outage;
    this.outage = { since: before?.since ?? new Date(), cause };
    this.watch();
    if (!before) this.emit('down', cause);
  }

  /** Fails what is waiting for an answer. No timeout of the server's can do that. */
  private cut(cause: Error): void {
    for (const client of this.received.keys()) socketOf(client).destroy(new SourceUnavailable(this.name, cause));
  }
}
