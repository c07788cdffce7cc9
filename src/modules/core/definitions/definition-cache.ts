import { Injectable } from '@nestjs/common';
import { Home } from '../../../db/home.js';
import { readDefinitions, readStamp } from './definition-table.js';
import type { Definitions } from './definitions.js';

/** Keeps the stored definitions until any instance changes the registry. */
@Injectable()
export class DefinitionCache {
  private cached: { readonly stamp: string; readonly definitions: Definitions } | undefined;

  constructor(private readonly home: Home) {}

  /** `known` is a `REGISTRY_STAMP` that was read during this request. If nothing has changed, it saves a query. */
  async load(known?: string): Promise<Definitions> {
    const stamp = known !== undefined && known === this.cached?.stamp ? known : await readStamp(this.home);
    if (this.cached?.stamp === stamp) return this.cached.definitions;
    // Read after the stamp, so they are at least as new as it says.
    const definitions = await readDefinitions(this.home);
    this.cached = { stamp, definitions };
    return definitions;
  }
}
