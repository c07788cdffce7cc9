import { Injectable, Logger, type OnApplicationBootstrap } from '@nestjs/common';
import { Home } from '../../../db/home.js';
import { Gate } from '../../core/access/gate.js';
import { CatalogService } from '../../core/catalog/catalog.service.js';
import { clashOf } from '../../core/registry/contents.js';
import { keepInForceOnly } from '../../core/registry/precedence-table.js';
import { Registry } from '../../core/registry/registry.js';
import { lockRegistry } from '../../core/registry/version-table.js';
import { ADMIN_ROLE } from '../../core/roles/role.js';
import { Settings } from '../../platform/settings/settings.js';

const EXECUTION = { timeoutMs: 30_000, tags: { task: 'define' } };

/** Applies the rule of precedence to the code that this instance starts with, and logs each name that clashes. */
@Injectable()
export class Precedence implements OnApplicationBootstrap {
  constructor(
    private readonly gate: Gate,
    private readonly home: Home,
    private readonly registry: Registry,
    private readonly catalog: CatalogService,
    private readonly settings: Settings,
  ) {}

  onApplicationBootstrap(): Promise<void> {
    this.catalog.onArrival(() => this.apply());
    return this.apply();
  }

  private async apply(): Promise<void> {
    await this.home.transaction('READ WRITE', EXECUTION, async (transaction) => {
      await lockRegistry(transaction);
      for (const { table } of this.registry.kinds) await table?.settle?.(transaction);
    });
    const caller = { id: '', email: '', role: ADMIN_ROLE, attributes: {} };
    const request = { caller, requestId: 'start', signal: new AbortController().signal };
    const { entries } = (await this.gate.enter(request, (visit) => this.registry.stageOf(visit))).contents;
    for (const clash of entries.flatMap((entry) => clashOf(entry) ?? [])) new Logger('Backroom').warn(clash);

    // An instance that runs no jobs may lack some of the code, and so cannot tell what clashes.
    if (!this.settings.jobs || this.catalog.current.awaited) return;
    const clashing = entries
      .filter(({ declared, stored }) => declared && stored)
      .map(({ kind, name }) => ({ kind: kind.name, name }));
    await keepInForceOnly(this.home, clashing);
  }
}
