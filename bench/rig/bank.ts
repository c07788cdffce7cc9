import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import type { Lifetime } from '../../src/cli/runtime/lifetime.js';
import { call } from './http.js';
import { ADMIN, BACKROOM_STAFF, PASSWORD, type Reader, READERS } from './readers.js';
import { type ApartUrls, PUBLICATION } from './seeded-database.js';
import { type ServerProcess, startServer } from './server-process.js';

export interface SegmentState {
  readonly name: string;
  readonly state: string;
  readonly error: string | null;
  readonly size: number;
  readonly freshness: string;
  readonly fresh: boolean;
  readonly refreshing: boolean;
  readonly build_ms: number;
}

interface BankOptions {
  /** The demo's own roles and users, in place of the benchmark's readers. */
  readonly demoStaff?: boolean;
  /** Turns on the mirror of the transactions. */
  readonly openSearchUrl?: string;
  /** Keeps Backroom's tables and the support tickets in databases of their own. */
  readonly apart?: Pick<ApartUrls, 'homeUrl' | 'supportUrl'>;
}

export const SECRET = 'the secret of the benchmark';
const MOST_POLLS = 3000;

/** A seeded database, with the demo's Backroom running on it as a process of its own. */
export class Bank {
  private readonly tokens = new Map<Reader, string>();
  private server?: ServerProcess;

  private constructor(
    readonly databaseUrl: string,
    readonly pool: pg.Pool,
    private readonly hold: Lifetime['hold'],
    private readonly options: BankOptions,
  ) {}

  static async open(databaseUrl: string, hold: Lifetime['hold'], options: BankOptions = {}): Promise<Bank> {
    const pool = await hold(
      // Stopping the database ends connections that are still closing.
      async () => new pg.Pool({ connectionString: databaseUrl, idleTimeoutMillis: 0 }).on('error', () => undefined),
      (opened) => opened.end(),
      1000,
    );
    const bank = new Bank(databaseUrl, pool, hold, options);
    await bank.start();
    for (const reader of options.demoStaff ? [ADMIN] : READERS) {
      const body = { email: reader.email, password: PASSWORD };
      bank.tokens.set(reader, (await bank.api<{ token: string }>('POST', '/api/auth/tokens', body)).token);
    }
    return bank;
  }

  get url(): string {
    return this.running().url;
  }

  async query<Row extends object>(text: string, values?: unknown[]): Promise<Row[]> {
    return (await this.pool.query<Row>(text, values)).rows;
  }

  /** The first column of the first row. */
  async value(text: string, values?: unknown[]): Promise<string> {
    const [row] = await this.query(text, values);
    if (!row) throw new Error(`No row for: ${text}`);
    return String(Object.values(row)[0]);
  }

  token(reader = ADMIN): string | undefined {
    return this.tokens.get(reader);
  }

  api<Answer>(method: string, path: string, body?: object, reader = ADMIN): Promise<Answer> {
    return call(method, this.url + path, this.token(reader), body);
  }

  /** The most bytes that the process has had resident since this was first asked. */
  async peakMemory(): Promise<number> {
    return Number(await this.running().ask('peak'));
  }

  async memory(): Promise<number> {
    return Number(await this.running().ask('now'));
  }

  kill(): Promise<void> {
    return this.running().kill();
  }

  /** The size of a live segment, once it has caught up. */
  async freshSize(name: string): Promise<number> {
    for (let poll = 0; poll < MOST_POLLS; poll++) {
      const { fresh, size } = await this.api<SegmentState>('GET', `/api/segments/${name}`);
      if (fresh) return size;
      await sleep(200);
    }
    throw new Error(`${name} did not catch up.`);
  }

  async segments(): Promise<SegmentState[]> {
    return (await this.api<{ data: SegmentState[] }>('GET', '/api/segments')).data;
  }

  async rebuild(name: string): Promise<SegmentState> {
    const segment = await this.api<SegmentState>('POST', `/api/segments/${name}/refresh?wait=true`);
    if (segment.state !== 'ready') throw new Error(`${name} is ${segment.state}: ${segment.error}`);
    return segment;
  }

  /** Every run then starts from the same tables, and no periodic rebuild falls due during it. */
  async rebuildAll(): Promise<void> {
    await Promise.all((await this.segments()).map(({ name }) => this.rebuild(name)));
    await this.untilIdle();
  }

  /** Stops Backroom for the length of `work`. What comes back is a new process. */
  async whileStopped<Result>(work: () => Promise<Result>): Promise<Result> {
    await this.running().stop();
    try {
      return await work();
    } finally {
      await this.start();
      await this.untilIdle();
    }
  }

  async untilIdle(): Promise<void> {
    for (let poll = 0; poll < MOST_POLLS; poll++) {
      // After a start, a live segment of a source apart is stale until its rebuild, which may not have been asked for yet.
      const isBusy = ({ refreshing, freshness, fresh }: SegmentState): boolean =>
        refreshing || (freshness === 'live' && !fresh);
      if (!(await this.segments()).some(isBusy)) return;
      await sleep(200);
    }
    throw new Error('The segments are still being built.');
  }

  private async start(): Promise<void> {
    const { demoStaff, apart } = this.options;
    const backroom = {
      ...(demoStaff ? { admin: BACKROOM_STAFF.admin } : BACKROOM_STAFF),
      ...(apart && { homeUrl: apart.homeUrl, publication: PUBLICATION }),
      secret: SECRET,
    };
    this.server = await this.hold(
      () =>
        startServer(
          'backroom',
          { databaseUrl: this.databaseUrl, supportUrl: apart?.supportUrl, backroom },
          { OPENSEARCH_URL: this.options.openSearchUrl },
        ),
      (server) => server.stop(),
    );
  }

  private running(): ServerProcess {
    if (!this.server) throw new Error('Backroom has not been started.');
    return this.server;
  }
}
