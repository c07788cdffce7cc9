import type { Source } from '../../db/source.js';
import { sql } from '../../db/sql.js';
import type { SourceFingerprint } from '../capture.js';
import { apartDigest } from './fingerprint.js';
import { confirmedBy, LOG_END } from './source-log.js';

/** What a source says of a fingerprint at one moment. */
export interface Reading {
  readonly digest: string;
  /** The end of its log. */
  readonly position: string;
  /** How far the fingerprint's epoch has got. Null once that epoch is over. */
  readonly confirmed: string | null;
}

/** Undefined if `work` fails or takes longer. */
function within<T>(ms: number, work: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<undefined>((resolve) => (timer = setTimeout(resolve, ms, undefined)));
  return Promise.race([work.catch(() => undefined), late]).finally(() => clearTimeout(timer));
}

const ANSWER_MS = 1000;

interface Flight {
  readonly done: Promise<Reading | undefined>;
  sent: boolean;
}

/** Asks a source, in one round trip, all that a read of a live segment needs to know. */
export class Probe {
  private readonly flights = new Map<string, Flight>();

  constructor(private readonly source: Source) {}

  /**
   * Undefined if the source does not answer. A question that is already sent may predate our caller's commit, so all who
   * come meanwhile share the next one.
   */
  read(fingerprint: SourceFingerprint): Promise<Reading | undefined> {
    const name = `${fingerprint.epoch} ${fingerprint.digest}`;
    const last = this.flights.get(name);
    if (last && !last.sent) return within(ANSWER_MS, last.done);
    const done = (last?.done ?? Promise.resolve()).then(async () => {
      flight.sent = true;
      const reading = await within(ANSWER_MS, this.ask(fingerprint));
      if (this.flights.get(name) === flight) this.flights.delete(name);
      return reading;
    });
    const flight: Flight = { done, sent: false };
    this.flights.set(name, flight);
    return within(ANSWER_MS, done);
  }

  private async ask({ dependencies, epoch }: SourceFingerprint): Promise<Reading | undefined> {
    // The position is read first, so that the feed works toward it while the digest is computed.
    // Behind `OFFSET`, the planner cannot use the value, so it keeps one plan instead of making one for each call.
    const [reading] = await this.source.frequent<Reading>(sql`
      SELECT ${LOG_END} AS position, ${apartDigest(sql`given.dependencies`)} AS digest, ${confirmedBy(sql`given.epoch`)} AS confirmed
      FROM (SELECT ${JSON.stringify(dependencies)}::jsonb, ${epoch}::name OFFSET 0) given(dependencies, epoch)`);
    return reading;
  }
}
