import { Jobs1797750000000 } from './1797750000000-jobs.js';
import { SignIn1797750000001 } from './1797750000001-sign-in.js';
import { TextFunctions1797750000002 } from './1797750000002-text-functions.js';
import { Segments1797750000003 } from './1797750000003-segments.js';
import { Views1797750000004 } from './1797750000004-views.js';
import { Access1797750000010 } from './1797750000010-access.js';
import { Audit1797750000050 } from './1797750000050-audit.js';
import { Actions1797750000100 } from './1797750000100-actions.js';
import { Notes1797750000200 } from './1797750000200-notes.js';
import { Insights1797750000300 } from './1797750000300-insights.js';
import { Charts1797750000400 } from './1797750000400-charts.js';
import { Downloads1797750000500 } from './1797750000500-downloads.js';
import { Imports1797750000600 } from './1797750000600-imports.js';
import { Mirrors1797750000800 } from './1797750000800-mirrors.js';
import { CompanySignIn1797750000900 } from './1797750000900-company-sign-in.js';
import { AuditStatistics1797840000000 } from './1797840000000-audit-statistics.js';
import { Fingerprints1797930000200 } from './1797930000200-fingerprints.js';
import { Folding1797930000300 } from './1797930000300-folding.js';
import { AuditTrail1797930000600 } from './1797930000600-audit-trail.js';
import { SafeSaves1797930000700 } from './1797930000700-safe-saves.js';
import { WaitingTargets1797930000800 } from './1797930000800-waiting-targets.js';
import { ListKeys1797930000900 } from './1797930000900-list-keys.js';
import { Feeds1798020000040 } from './1798020000040-feeds.js';
import { SourceSchemas1798020000020 } from './1798020000020-source-schemas.js';
import { PendingWrites1798020000050 } from './1798020000050-pending-writes.js';
import { TableProfiles1798880000000 } from './1798880000000-table-profiles.js';
import { Uploads1798880000600 } from './1798880000600-uploads.js';
import { ResourceSettings1798900000000 } from './1798900000000-resource-settings.js';
import { RelatedRecords1798880000400 } from './1798880000400-related-records.js';
import { SettingTables1798900000100 } from './1798900000100-setting-tables.js';
import { Registry1799000000000 } from './1799000000000-registry.js';
import { RegistryNames1799000000100 } from './1799000000100-registry-names.js';
import { ActionRevisions1799000000300 } from './1799000000300-action-revisions.js';
import { SharedTwins1799000000410 } from './1799000000410-shared-twins.js';

export const MIGRATIONS = [
  Jobs1797750000000,
  SignIn1797750000001,
  TextFunctions1797750000002,
  Segments1797750000003,
  Views1797750000004,
  Access1797750000010,
  Audit1797750000050,
  Actions1797750000100,
  Notes1797750000200,
  Insights1797750000300,
  Charts1797750000400,
  Downloads1797750000500,
  Imports1797750000600,
  Mirrors1797750000800,
  CompanySignIn1797750000900,
  AuditStatistics1797840000000,
  Fingerprints1797930000200,
  Folding1797930000300,
  AuditTrail1797930000600,
  SafeSaves1797930000700,
  WaitingTargets1797930000800,
  ListKeys1797930000900,
  Feeds1798020000040,
  SourceSchemas1798020000020,
  PendingWrites1798020000050,
  TableProfiles1798880000000,
  ResourceSettings1798900000000,
  Uploads1798880000600,
  RelatedRecords1798880000400,
  SettingTables1798900000100,
  Registry1799000000000,
  RegistryNames1799000000100,
  ActionRevisions1799000000300,
  SharedTwins1799000000410,
];
