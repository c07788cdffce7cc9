import { Injectable, type OnModuleInit } from '@nestjs/common';
import { MetadataScanner, ModulesContainer } from '@nestjs/core';
import { endpointOf, type EndpointSpec } from './endpoint.js';

const ACCESS: readonly unknown[] = ['public', 'user', 'admin'];

/** Every route of the API. One that does not say who may call it stops the start. */
@Injectable()
export class Routes implements OnModuleInit {
  readonly all: EndpointSpec[] = [];

  constructor(private readonly modules: ModulesContainer) {}

  onModuleInit(): void {
    const controllers = [...this.modules.values()].flatMap((module) => [...module.controllers.values()]);
    for (const { metatype } of controllers) {
      const controller = metatype as { name: string; prototype: Record<string, object> };
      const prefix = String(Reflect.getMetadata('path', controller));
      for (const name of new MetadataScanner().getAllMethodNames(controller.prototype)) {
        const handler = controller.prototype[name];
        if (!handler || !Reflect.hasMetadata('path', handler)) continue;
        const spec = endpointOf(handler);
        if (!spec || !ACCESS.includes(spec.access)) {
          throw new Error(`${controller.name}.${name} must be declared with @Endpoint, and state its access.`);
        }
        this.all.push({ ...spec, path: `/${`${prefix}/${spec.path}`.split('/').filter(Boolean).join('/')}` });
      }
    }
  }
}
