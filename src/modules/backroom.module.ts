import { Module, type DynamicModule, type FactoryProvider, type ModuleMetadata, type NestModule } from '@nestjs/common';
import { FEATURE, type Feature, Mount, OPTIONS } from './mount.js';
import type { BackroomOptions } from './options.js';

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
    return { module: BackroomModule, imports, providers: [{ provide: OPTIONS, inject, useFactory }, Mount] };
  }

  /** Adds definitions of resources and actions, from any module. */
  static forFeature(definitions: Feature): DynamicModule {
    return BackroomModule.forFeatureAsync({ useFactory: () => definitions });
  }

  static forFeatureAsync({ imports, inject, useFactory }: AsyncOptions<Feature>): DynamicModule {
    // A class for each call, since Nest can take two dynamic modules that look alike for one.
    @Module({})
    class BackroomFeatureModule {}
    return { module: BackroomFeatureModule, imports, providers: [{ provide: FEATURE, inject, useFactory }] };
  }

  configure(): void {
    this.mount.route();
  }
}
