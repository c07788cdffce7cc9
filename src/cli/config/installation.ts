import type {
  ApplyOptions,
  ConfigApplied,
  ConfigComparison,
  ExportWarning,
} from '../../modules/features/config/model/config-schemas.js';
import type { DatabaseFlags } from '../runtime/database-options.js';

export interface ConfigFlags extends DatabaseFlags, Pick<ApplyOptions, 'prune' | 'force'> {
  readonly url?: string;
}

/** A Backroom, reached through its database or over HTTP. A refusal is thrown as a `Problem`. */
export interface Installation {
  export(): Promise<string>;
  warnings(): Promise<ExportWarning[]>;
  diff(file: Uint8Array, options: ApplyOptions): Promise<ConfigComparison>;
  apply(file: Uint8Array, options: ApplyOptions): Promise<ConfigApplied>;
}
