import pg from 'pg';
import { quoteName } from '../../catalog/quote-name.js';
import { cancelStatement } from '../../db/cancel.js';
import { FIXED_SETTINGS } from '../../db/local-settings.js';
import { APPLICATION_NAME } from '../../db/lock-monitor.js';
import { asksForReply, statusUpdate } from './pgoutput.js';
import { connectForReplication, replicationClient } from './replication-client.js';

/** Past this, the socket is paused until the frames are taken. */
const MOST_QUEUED_BYTES = 32 * 1024;

const SETTINGS = {
  ...FIXED_SETTINGS,
  application_name: APPLICATION_NAME,
  client_encoding: 'UTF8',
  statement_timeout: '0',
  idle_in_transaction_session_timeout: '0',
  // With these three, the server drops the slot by itself if this process freezes, dies or is cut off: while the slot waits
  // for open transactions, before it is read, and while it is read.
  lock_timeout: '1min',
  idle_session_timeout: '30s',
  wal_sender_timeout: '30s',
};

/** A replication connection with a temporary slot, which lasts only as long as the connection. */
export class SlotStream {
  private readonly client: pg.Client;
  private frames: Buffer[] = [];
  private queuedBytes = 0;
  private confirmed = 0n;
  private state: 'new' | 'creating' | 'streaming' = 'new';
  private failure: Error | undefined;
  private wake = (): void => undefined;

  constructor(
    options: pg.PoolConfig,
    private readonly slot: string,
  ) {
    this.client = replicationClient(options);
    this.client.on('error', (error) => this.fail(error));
  }

  /** Making the slot waits for every transaction on the server that has written and is still open. */
  async open(publication: string): Promise<void> {
    const { client, slot } = this;
    await connectForReplication(client);
    const settings = Object.entries(SETTINGS).map(
      ([name, value]) => `set_config(${pg.escapeLiteral(name)}, ${pg.escapeLiteral(value)}, false)`,
    );
    await client.query(`SELECT ${settings.join(', ')}`);
    // Some systems cannot do this, Windows among them. There `lock_timeout` ends the wait of a client that has died.
    await client.query(`SET client_connection_check_interval = '1s'`).catch(() => undefined);
    this.state = 'creating';
    // The server makes that check during a statement, and not during the command `CREATE_REPLICATION_SLOT`.
    await client.query(`SELECT pg_create_logical_replication_slot(${pg.escapeLiteral(slot)}, 'pgoutput', true)`);
    client.connection.once('replicationStart', () => (this.state = 'streaming'));
    client.connection.on('copyData', ({ chunk }: { chunk: Buffer }) => this.receive(chunk));
    // A replication command has no escapes but the doubled quote.
    const names = `'${quoteName(publication).replaceAll("'", "''")}'`;
    client.query(`START_REPLICATION SLOT ${slot} LOGICAL 0/0 (proto_version '1', publication_names ${names})`).then(
      () => this.fail(new Error('The server ended the stream.')),
      (error: unknown) => this.fail(error as Error),
    );
  }

  /** The frames that have come since the last call, in order. It waits for one, and throws once the stream has ended. */
  async take(): Promise<Buffer[]> {
    while (this.frames.length === 0 && !this.failure) await new Promise<void>((resolve) => (this.wake = resolve));
    if (this.failure) throw this.failure;
    const { frames } = this;
    [this.frames, this.queuedBytes] = [[], 0];
    this.client.connection.stream.resume();
    return frames;
  }

  /** Lets the server forget its log up to here. Every instance can read this position, in `pg_replication_slots`. */
  confirm(position: bigint): void {
    if (position <= this.confirmed) return;
    this.confirmed = position;
    this.report(false);
  }

  /** Tells the sender that we are alive, and asks how far it has read. */
  ping(): void {
    this.report(true);
  }

  async close(): Promise<void> {
    this.fail(new Error('The stream was closed.'));
    // A server that waits for other transactions is slow to notice that its client has left.
    if (this.state === 'creating') await cancelStatement(this.client);
    this.client.connection.stream.destroy();
  }

  private receive(chunk: Buffer): void {
    if (asksForReply(chunk)) this.report(false);
    // The driver reuses its buffer.
    this.frames.push(Buffer.from(chunk));
    this.queuedBytes += chunk.length;
    if (this.queuedBytes > MOST_QUEUED_BYTES) this.client.connection.stream.pause();
    this.wake();
  }

  private report(wantsReply: boolean): void {
    if (this.state !== 'streaming' || this.failure) return;
    const connection = this.client.connection as pg.Connection & { sendCopyFromChunk(chunk: Buffer): void };
    connection.sendCopyFromChunk(statusUpdate(this.confirmed, wantsReply));
  }

  private fail(error: Error): void {
    this.failure ??= error;
    this.wake();
  }
}
