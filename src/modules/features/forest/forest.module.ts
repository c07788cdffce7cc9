import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { type INestApplication, Module, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost, ModuleRef } from '@nestjs/core';
import { MountedApi } from '../../platform/http/running-api.js';
import { StartupError } from '../../platform/settings/startup-error.js';
import { FOREST_PATH, openBridge } from './bridge.js';

/** The `MountedApi` of a host application. */
export function mountIn(host: ModuleRef | INestApplication): MountedApi {
  try {
    return host.get(MountedApi, { strict: false });
  } catch (cause) {
    throw new StartupError('The Forest Admin bridge needs BackroomModule.forRoot() in the same application.', {
      cause,
    });
  }
}

/** Serves Forest Admin's agent at `/forest`, over the Backroom of the same application. */
@Module({})
export class ForestModule implements OnModuleInit {
  private handle: RequestListener | undefined;

  constructor(
    host: HttpAdapterHost,
    private readonly modules: ModuleRef,
  ) {
    // Registered as soon as the HTTP adapter exists, to run before the host's body parser and CORS. The agent has its
    // own.
    host.init$.subscribe(() => {
      (host.httpAdapter as HttpAdapterHost['httpAdapter'] | null)?.use(
        (request: IncomingMessage, response: ServerResponse, next: () => void) =>
          this.handle && FOREST_PATH.test(request.url ?? '') ? this.handle(request, response) : next(),
      );
    });
  }

  onModuleInit(): void {
    mountIn(this.modules).whenRunning((app) => (this.handle = openBridge(app)));
  }
}
