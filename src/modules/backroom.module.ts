import { type DynamicModule, type FactoryProvider, Module, type ModuleMetadata, type NestModule } from '@nestjs/common';
import { type Definitions, FEATURE, Mount, OPTIONS } from './mount.js';
import type { BackroomOptions } from './options.js';
import { MountedApi } from './platform/http/running-api.js';

export interface AsyncOptions<T> extends Pick<ModuleMetadata, 'imports'> {
  readonly inject?: FactoryProvider['inject'];
  readonly useFactory: FactoryProvider<T>['useFactory'];
}

/** Serves Backroom from a Nest application, under a path of its own. */
@Module({})
export class BackroomModule implements NestModule {
  constructor(private readonly mount: Mount) {}

  static forRoot(options: BackroomOptions = {}): DynamicModule {
    return BackroomModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync({ imports, inject, useFactory }: AsyncOptions<BackroomOptions>): DynamicModule {
    const providers = [{ provide: OPTIONS, inject, useFactory }, Mount, { provide: MountedApi, useExisting: Mount }];
    return { module: BackroomModule, imports, providers };
  }

  /** Adds definitions of resources and actions, from any module. */
  static forFeature(definitions: Definitions): DynamicModule {
    return BackroomModule.forFeatureAsync({ useFactory: () => definitions });
  }

  static forFeatureAsync({ imports, inject, useFactory }: AsyncOptions<Definitions>): DynamicModule {
    // A new class for each call, because Nest may merge two dynamic modules that look alike.
    @Module({})
    class BackroomFeatureModule {}
    return { module: BackroomFeatureModule, imports, providers: [{ provide: FEATURE, inject, useFactory }] };
  }

  configure(): void {
    this.mount.route();
  }
}
