import { Injectable, Logger } from '@nestjs/common';
import type { SourceName } from '../../../catalog/model.js';
import { describeError } from '../../../db/errors.js';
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

/** What this instance knows of each source apart. It sends no query, so it answers at once while one hangs. */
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
}
