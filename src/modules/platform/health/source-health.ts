import { Injectable, Logger } from '@nestjs/common';
import type { SourceName } from '../../../catalog/model.js';
import { readStreams, type StreamStatus } from '../../../changes/streams.js';
import { describeError } from '../../../db/errors.js';
import type { HomeQueryable } from '../../../db/home.js';
import { type Source, Sources } from '../../../db/source.js';

export interface SourceStatus {
  readonly name: SourceName;
  /** Since when this instance has been unable to reach it, if it is. */
  readonly downSince: Date | undefined;
  /** Whether it has a publication, and so can have live segments. */
  readonly followed: boolean;
  readonly connections: Source['connections'];
  readonly served: Source['reads']['served'];
}

export type FeedStatus = Pick<StreamStatus, 'source' | 'state' | 'lagBytes'>;

/** What is known of each source apart. It asks none of them, so it answers at once while one hangs. */
@Injectable()
export class SourceHealth {
  constructor(private readonly sources: Sources) {
    const logger = new Logger('Backroom');
    for (const { availability, traits } of sources.apart) {
      availability?.on('down', (cause) => logger.warn(`The source ${traits.name} is down: ${describeError(cause)}`));
      availability?.on('up', () => logger.log(`The source ${traits.name} is back.`));
    }
  }

  all(): SourceStatus[] {
    return this.sources.apart.map(({ traits, availability, connections, reads }) => ({
      name: traits.name,
      downSince: availability?.downSince,
      followed: traits.publication !== undefined,
      connections,
      served: reads.served,
    }));
  }

  /** One for each source that has a publication. It is the same on every instance. */
  async feeds(home: HomeQueryable): Promise<FeedStatus[]> {
    const followed = this.all().filter((source) => source.followed);
    const streams = followed.length > 0 ? await readStreams(home) : [];
    return followed.map(
      ({ name }) => streams.find(({ source }) => source === name) ?? { source: name, state: 'idle', lagBytes: null },
    );
  }
}
