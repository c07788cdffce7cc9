import { Inject, Injectable } from '@nestjs/common';
import { createServer } from '../../src/index.js';
import { ApiModule } from '../../src/modules/api.module.js';
import { Jobs } from '../../src/modules/platform/jobs/jobs.js';

/** Starts an instance whose tasks `register` defines, at the moment when a module of ours would. */
export async function startWorker(databaseUrl, register, options = {}) {
  @Injectable()
  class Tasks {
    constructor(@Inject(Jobs) private readonly jobs) {}

    onModuleInit() {
      register(this.jobs);
    }
  }
  const ownProviders = Reflect.getMetadata('providers', ApiModule);
  Reflect.defineMetadata('providers', [...(ownProviders ?? []), Tasks], ApiModule);
  const server = await createServer({ databaseUrl, admin: { password: 'unused' }, ...options }).finally(() =>
    Reflect.defineMetadata('providers', ownProviders, ApiModule),
  );
  return { jobs: server.app.get(Jobs), close: server.close };
}
