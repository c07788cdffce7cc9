import { type BeforeApplicationShutdown, Injectable, Logger, type OnApplicationBootstrap } from '@nestjs/common';
import { ChangeFeed } from '../../../changes/feed.js';
import { paced } from '../../platform/jobs/pace.js';

const ROUND_MS = 1000;

/** Follows the sources apart while the application runs. It stops after the jobs, and before the pools are closed. */
@Injectable()
export class FeedRunner implements OnApplicationBootstrap, BeforeApplicationShutdown {
  constructor(private readonly feed: ChangeFeed) {}

  onApplicationBootstrap(): void {
    this.feed.start({ roundMs: () => paced(ROUND_MS), warn: (message) => new Logger('Backroom').warn(message) });
  }

  beforeApplicationShutdown(): Promise<void> {
    return this.feed.stop();
  }
}
