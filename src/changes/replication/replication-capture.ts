import type { TableName } from '../../catalog/model.js';
import type { Home } from '../../db/home.js';
import type { Source } from '../../db/source.js';
import type { ApartCapture, FeedState, ReadWanted, SourceFingerprint } from '../capture.js';
import { cannotBeLive, capturedTopics, type Subscriptions } from '../subscriptions.js';

/** For a source apart. It makes nothing there: changes come by logical replication, from a publication. */
export class ReplicationCapture implements ApartCapture {
  constructor(
    readonly home: Home,
    readonly source: Source,
    readonly wanted: ReadWanted,
  ) {}

  check(subscriptions: Subscriptions): Promise<void> {
    if (capturedTopics(subscriptions).length > 0) throw cannotBeLive('its source is not followed');
    return Promise.resolve();
  }

  subscribe(): Promise<SourceFingerprint> {
    return Promise.resolve({ dependencies: null, digest: '', interrupted: null });
  }

  columnTypes(tables: readonly TableName[]): Promise<Map<string, Record<string, string>>> {
    return Promise.resolve(new Map(tables.map(({ name }) => [name, {}])));
  }

  reach(): Promise<FeedState> {
    return Promise.resolve('current');
  }

  trim(): Promise<void> {
    return Promise.resolve();
  }
}
