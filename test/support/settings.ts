import { AuditSettings } from '../../src/modules/core/audit/secret.js';
import { CatalogSettings } from '../../src/modules/core/catalog/catalog-settings.js';
import { IdentitySettings } from '../../src/modules/core/identity/identity-settings.js';
import { CompanySignInSettings } from '../../src/modules/features/oidc/oidc-settings.js';
import { readSettings } from '../../src/modules/options.js';
import { DatabaseSettings } from '../../src/modules/platform/database/database-settings.js';
import { Settings } from '../../src/modules/platform/settings/settings.js';

/** What these options and the environment come to, across the parts that read the environment. */
export function settingsOf(options) {
  const all = readSettings(options);
  const parts = [DatabaseSettings, Settings, CatalogSettings, AuditSettings, IdentitySettings, CompanySignInSettings];
  return Object.assign({}, ...parts.map((part) => all.get(part)));
}
