import { Injectable } from '@nestjs/common';
import { Home } from '../../../db/home.js';
import { Problem } from '../../../query/problem.js';
import { logOutage } from '../logs/outage-log.js';
import { Settings } from '../settings/settings.js';

/** How long the queue for connections must stay long before requests are refused. A mere burst clears sooner. */
const WAIT_MS = 1000;

/**
 * Refuses new requests while the queue for database connections stays long. If they were let in they would time out
 * halfway, and the audit log and the segments, which wait in the same queue, would fall behind.
 */
@Injectable()
export class Overload {
  private crowdedSince: number | undefined;

  constructor(
    private readonly home: Home,
    private readonly settings: Settings,
  ) {}

  admit(requestId: string): void {
    const { waiting } = this.home.connections;
    const now = performance.now();
    this.crowdedSince = waiting > this.settings.poolSize ? (this.crowdedSince ?? now) : undefined;
    if (now - (this.crowdedSince ?? now) < WAIT_MS) return;
    logOutage(`Request ${requestId}`, new Error(`Overloaded: ${waiting} are waiting for a connection.`));
    throw new Problem(503, 'database_unavailable', 'Backroom has more requests than it can serve. Try again shortly.');
  }
}
