import { randomUUID } from 'node:crypto';
import { Injectable, Logger, type OnApplicationBootstrap } from '@nestjs/common';
import { Home } from '../../../db/home.js';
import { Problem } from '../../../query/problem.js';
import { readStamp } from '../../core/definitions/definition-table.js';
import type { Contents } from '../../core/registry/contents.js';
import type { Proposal } from '../../core/registry/plan.js';
import { Registry } from '../../core/registry/registry.js';
import { ADMIN_ROLE } from '../../core/roles/role.js';
import { Settings } from '../../platform/settings/settings.js';
import { invalidFile } from './file/faults.js';
import { readConfigFile } from './file/read-file.js';
import { InitialConfigSettings } from './initial-config-settings.js';

const CALLER = {
  id: '00000000-0000-4000-8000-000000000000',
  email: 'initial configuration',
  role: ADMIN_ROLE,
  attributes: {},
};

/** Stores the option `initialConfig` on a new installation. From then on its entries belong to those who edit them. */
@Injectable()
export class InitialConfig implements OnApplicationBootstrap {
  constructor(
    private readonly registry: Registry,
    private readonly home: Home,
    private readonly settings: Settings,
    private readonly initial: InitialConfigSettings,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const { text } = this.initial;
    // An instance that runs no jobs may be a tool with only part of the application.
    if (text === undefined || !this.settings.jobs || (await readStamp(this.home)) !== '') return;
    await this.store(text).catch((error: unknown) => {
      if (!(error instanceof Problem)) throw error;
      new Logger('Backroom').warn(`The option initialConfig was not applied. ${error.message}`);
    });
  }

  private async store(text: string): Promise<void> {
    const { entries, faults } = readConfigFile(Buffer.from(text), this.registry.kinds);
    if (faults.length > 0) throw invalidFile([...faults]);
    // Another instance may have been quicker, and an earlier release may have stored an entry of the same name.
    const propose = (contents: Contents): Proposal[] =>
      entries
        .filter(
          ({ kind, definition }) =>
            contents.stamp === '' && !contents.find({ kind, name: kind.identify(definition).name }),
        )
        .map(({ kind, definition }) => ({ kind: kind.name, definition }));
    const request = { caller: CALLER, requestId: randomUUID(), signal: new AbortController().signal };
    await this.registry.change(request, propose, { strict: true });
  }
}
