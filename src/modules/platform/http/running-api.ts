import type { INestApplication } from '@nestjs/common';

/** Backroom running by itself, with no host application. */
export interface BackroomServer {
  readonly app: INestApplication;
  /** Gives the URL. Port 0 takes any free port. The default host is loopback. */
  listen(port: number, host?: string): Promise<string>;
  /** Stops the jobs, lets running requests finish for a few seconds, and disconnects. */
  close(): Promise<void>;
}

/** Backroom's inner application, as other modules of a host application can find it. */
export abstract class MountedApi {
  /** Absent until it runs. */
  abstract readonly app: INestApplication | undefined;

  /** Calls `listener` once the application runs. For a module that may bootstrap before ours does. */
  abstract whenRunning(listener: (app: INestApplication) => unknown): void;
}
