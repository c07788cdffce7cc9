import type { Abstract, Provider } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';

import { StartupObjects } from './startup-objects.js';

/**
 * A provider for one of the `StartupObjects` that the root module was given. Each module thus lists the ones that it
 * depends on.
 */
export function fromStartup(type: Abstract<unknown>): Provider {
  const useFactory = (modules: ModuleRef): unknown => modules.get(StartupObjects, { strict: false }).get(type);
  return { provide: type, useFactory, inject: [ModuleRef] };
}
