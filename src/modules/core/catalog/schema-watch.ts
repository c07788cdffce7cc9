import { Injectable, Logger, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import type { SourceName } from '../../../catalog/model.js';
import { MAIN } from '../../../catalog/sources.js';
import { describeError, isUnavailable } from '../../../db/errors.js';
import { Sources } from '../../../db/source.js';
import { quote } from '../../../query/problem.js';
import { paced } from '../../platform/jobs/pace.js';
import { CatalogService } from './catalog.service.js';

const SHORTEST_PAUSE_MS = 2000;
const LONGEST_PAUSE_MS = 30_000;
/** A check costs more with thousands of tables, so the pause grows to keep it to a twentieth of one connection. */
const PAUSE_PER_CHECK = 20;

/**
 * Checks each source's schema every few seconds, for changes that make no request fail, such as a new column. It is not
 * a job, because a job runs on one instance and each instance has a catalog of its own.
 */
@Injectable()
export class SchemaWatch implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly timers = new Map<SourceName, NodeJS.Timeout>();
  private stopped = false;

  constructor(
    private readonly catalog: CatalogService,
    private readonly sources: Sources,
  ) {}

  onApplicationBootstrap(): void {
    for (const { traits } of this.sources.all) this.schedule(traits.name, 0);
  }

  onModuleDestroy(): void {
    this.stopped = true;
    for (const timer of this.timers.values()) clearTimeout(timer);
  }

  private schedule(source: SourceName, lastCheckMs: number, lastFailure?: string): void {
    if (this.stopped) return;
    const pause = Math.min(Math.max(SHORTEST_PAUSE_MS, lastCheckMs * PAUSE_PER_CHECK), LONGEST_PAUSE_MS);
    this.timers.set(source, setTimeout(() => void this.check(source, lastFailure), paced(pause)).unref());
  }

  private async check(source: SourceName, lastFailure: string | undefined): Promise<void> {
    const started = performance.now();
    try {
      await this.catalog.refresh([source]);
      this.schedule(source, performance.now() - started);
    } catch (error) {
      const failure = describeError(error);
      const subject = source === MAIN ? 'The schema' : `The schema of the source ${quote(source)}`;
      // Requests, jobs and the health check report an outage.
      if (!this.stopped && !isUnavailable(error) && failure !== lastFailure)
        new Logger('Backroom').warn(`${subject} could not be checked for changes: ${failure}`);
      // Waiting for a source that is down put no load on it.
      this.schedule(source, isUnavailable(error) ? 0 : performance.now() - started, failure);
    }
  }
}
