import type { INestApplication } from '@nestjs/common';

/** Backroom's inner application, as other modules of a host application can find it. */
export abstract class MountedApi {
  /** Absent until it runs. */
  abstract readonly app: INestApplication | undefined;

  /** For a module whose own bootstrap may come before ours. */
  abstract whenRunning(listener: (app: INestApplication) => unknown): void;
}
