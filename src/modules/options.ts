import type { z } from 'zod';
import { AuditSettings, type SecretOptions } from './core/audit/secret.js';
import { type CatalogOptions, CatalogSettings } from './core/catalog/catalog-settings.js';
import { type DocumentOptions, DocumentSettings } from './core/documents/document-settings.js';
import { type IdentityOptions, IdentitySettings } from './core/identity/identity-settings.js';
import { type RoleOptions, RoleSettings } from './core/roles/role-settings.js';
import { ActionSettings, type ActionsOptions } from './features/actions/define/action-settings.js';
import { type DashboardOptions, DashboardSettings } from './features/charts/dashboards/dashboard-settings.js';
import { type InitialConfigOptions, InitialConfigSettings } from './features/config/initial-config-settings.js';
import { type ForestBridgeOptions, ForestSettings } from './features/forest/backend/forest-options.js';
import { type LayoutOptions, LayoutSettings } from './features/layouts/model/layout-settings.js';
import { type CompanySignInOptions, CompanySignInSettings } from './features/oidc/oidc-settings.js';
import { type DatabaseOptions, DatabaseSettings } from './platform/database/database-settings.js';
import { checkSetting, optionsOf } from './platform/settings/option-schema.js';
import { type PlatformOptions, Settings } from './platform/settings/settings.js';
import { StartupObjects } from './platform/settings/startup-objects.js';

/** Each option is declared, checked and given its default by the part that uses it. */
export interface BackroomOptions
  extends
    DatabaseOptions,
    PlatformOptions,
    CatalogOptions,
    SecretOptions,
    RoleOptions,
    IdentityOptions,
    CompanySignInOptions,
    ActionsOptions,
    DashboardOptions,
    LayoutOptions,
    InitialConfigOptions,
    DocumentOptions,
    ForestBridgeOptions {}

/**
 * Kept apart from the list of modules, so that the command line can check a configuration without loading the
 * application.
 */
const SETTINGS = [
  DatabaseSettings,
  Settings,
  CatalogSettings,
  AuditSettings,
  RoleSettings,
  IdentitySettings,
  CompanySignInSettings,
  ActionSettings,
  DashboardSettings,
  LayoutSettings,
  InitialConfigSettings,
  DocumentSettings,
  ForestSettings,
];

const optionsSchema = optionsOf(
  Object.fromEntries(SETTINGS.flatMap(({ schema }) => Object.entries<z.ZodType>(schema))),
);

export function checkOptions(options: BackroomOptions): void {
  checkSetting(optionsSchema, options, 'options');
}

/** Checks the options, and gives each part's settings, with the environment and the defaults filled in. */
export function readSettings(options: BackroomOptions): StartupObjects {
  checkOptions(options);
  return new StartupObjects(SETTINGS.map((Part) => new Part(options)));
}
