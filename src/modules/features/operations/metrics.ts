import { Injectable } from '@nestjs/common';
import { Histogram, Registry } from 'prom-client';
import { Home } from '../../../db/home.js';
import type { SegmentHealth } from '../../../segments/health.js';
import { Segments } from '../../../segments/segments.js';
import { readMirrorRows } from '../../core/mirrors/mirror-row.js';
import { Reader } from '../../core/reader/reader.js';
import { SourceHealth } from '../../platform/health/source-health.js';
import { jobsHealth } from '../../platform/jobs/jobs-health.js';
import { Settings } from '../../platform/settings/settings.js';
import { Scrape, type Sample } from './scrape.js';
import { addFeedMetrics, addSourceMetrics } from './source-metrics.js';

const SECONDS = [0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15];
const EXECUTION = { timeoutMs: 2000, tags: { task: 'metrics' } };

/** Prometheus metrics. No label holds a key, a filter value or a user, so their number stays small. */
@Injectable()
export class Metrics {
  /** Our own, so that a host application's registry is left alone. */
  private readonly kept = new Registry();
  readonly requests = new Histogram({
    name: 'backroom_http_request_duration_seconds',
    help: 'Time to answer a request.',
    labelNames: ['method', 'route', 'status'],
    buckets: SECONDS,
    registers: [this.kept],
  });

  constructor(
    private readonly home: Home,
    private readonly reader: Reader,
    private readonly segments: Segments,
    private readonly settings: Settings,
    private readonly sources: SourceHealth,
  ) {}

  async text(): Promise<string> {
    const scrape = new Scrape();
    const { gauge, counter } = scrape;
    const { open, idle, waiting } = this.home.connections;
    gauge('pool_connections', 'Connections in the pool.', [
      [{ state: 'busy' }, open - idle],
      [{ state: 'idle' }, idle],
    ]);
    gauge('pool_size', 'The most connections that the pool opens.', [[{}, this.settings.poolSize]]);
    gauge('pool_waiting', 'Work that is waiting for a connection.', [[{}, waiting]]);
    gauge('resident_memory_bytes', 'Memory held by the process.', [[{}, process.memoryUsage.rss()]]);
    counter(
      'reads_total',
      'Reads, by the server chosen.',
      Object.entries(this.reader.served).map(([server, count]) => [{ server }, count]),
    );
    addSourceMetrics(scrape, this.sources.all(), this.settings.poolSize);

    const [segments, jobs, mirrors, feeds] = await this.home.transaction(
      'READ ONLY',
      EXECUTION,
      async (session) =>
        [
          await this.segments.health(session),
          await jobsHealth(session),
          await readMirrorRows(session),
          await this.sources.feeds(session),
        ] as const,
    );
    addFeedMetrics(scrape, feeds);
    const each = (read: (segment: SegmentHealth) => number | null): Sample[] =>
      segments.map((segment) => [{ segment: segment.name, freshness: segment.freshness }, read(segment)]);
    gauge(
      'segment_lag_seconds',
      'For how long a segment has not reflected the data.',
      each(({ lag_seconds }) => lag_seconds),
    );
    gauge(
      'segment_pending_changes',
      'Logged changes that a segment has yet to apply.',
      each(({ pending }) => pending),
    );
    gauge(
      'segment_members',
      'The size of a segment.',
      each(({ size }) => size),
    );
    gauge(
      'segment_failed',
      'Whether the last build of a segment failed.',
      each(({ failed }) => Number(failed)),
    );
    gauge(
      'mirror_lag_seconds',
      "How long ago a mirror's index last caught up.",
      mirrors.filter(({ state }) => state !== 'retired').map(({ resource, state, lag }) => [{ resource, state }, lag]),
    );
    gauge('jobs', 'Background jobs.', [
      [{ state: 'due' }, jobs.due],
      [{ state: 'running' }, jobs.running],
    ]);
    gauge('jobs_wait_seconds', 'How long the job that has been due the longest has waited.', [[{}, jobs.wait_seconds]]);
    return Registry.merge([this.kept, scrape.registry]).metrics();
  }
}
