import type { DatabaseFlags } from '../runtime/database-options.js';

export interface AuditFlags extends DatabaseFlags {
  readonly secretFile?: string;
}

export interface VerifyFlags extends AuditFlags {
  readonly checkpoint?: readonly string[];
  readonly archive?: readonly string[];
}

export interface ArchiveFlags extends AuditFlags {
  readonly before: Date;
  readonly to?: string;
}
