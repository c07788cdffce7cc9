import type { FeedStatus, SourceStatus } from '../../platform/health/source-health.js';
import type { Sample, Scrape } from './scrape.js';

/** The metrics of the sources apart. An installation in one database has none. */
export function addSourceMetrics({ gauge, counter }: Scrape, sources: readonly SourceStatus[], poolSize: number): void {
  if (sources.length === 0) return;
  const each = (read: (source: SourceStatus) => number, labels = {}): Sample[] =>
    sources.map((source) => [{ source: source.name, ...labels }, read(source)]);
  gauge(
    'source_up',
    'Whether this instance can reach a source.',
    each(({ downSince }) => Number(!downSince)),
  );
  gauge('source_pool_connections', "Connections in a source's pool.", [
    ...each(({ connections }) => connections.open - connections.idle, { state: 'busy' }),
    ...each(({ connections }) => connections.idle, { state: 'idle' }),
  ]);
  gauge(
    'source_pool_size',
    "The most connections that a source's pool opens.",
    each(() => poolSize),
  );
  gauge(
    'source_pool_waiting',
    'Work that is waiting for a connection to a source.',
    each(({ connections }) => connections.waiting),
  );
  counter('source_reads_total', 'Reads of a source, by the server chosen.', [
    ...each(({ served }) => served.primary, { server: 'primary' }),
    ...each(({ served }) => served.replica, { server: 'replica' }),
  ]);
}

export function addFeedMetrics({ gauge }: Scrape, feeds: readonly FeedStatus[]): void {
  if (feeds.length === 0) return;
  gauge(
    'source_feed_state',
    "The state that a source's feed is in.",
    feeds.map(({ source, state }) => [{ source, state }, 1]),
  );
  gauge(
    'source_feed_lag_bytes',
    "How much of a source's log has not reached the home.",
    feeds.map(({ source, lagBytes }) => [{ source }, lagBytes]),
  );
}
