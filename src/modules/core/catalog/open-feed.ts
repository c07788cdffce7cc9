import type { ReadWanted } from '../../../changes/capture.js';
import { ChangeFeed } from '../../../changes/feed.js';
import { ReplicationCapture } from '../../../changes/replication/replication-capture.js';
import { TriggerCapture } from '../../../changes/triggers/trigger-capture.js';
import type { Home } from '../../../db/home.js';
import type { Sources } from '../../../db/source.js';

/** Triggers in the database that is the home, and logical replication from every other. */
export function openFeed(home: Home, sources: Sources): ChangeFeed {
  return new ChangeFeed(home, {
    atHome: (wanted) => new TriggerCapture(home, sources.home, wanted),
    apart: new Map(
      sources.apart.map((source) => [
        source.traits.name,
        (wanted: ReadWanted) => new ReplicationCapture(home, source, wanted),
      ]),
    ),
  });
}
