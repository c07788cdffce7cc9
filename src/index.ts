export { defineResource } from './catalog/define/define-resource.js';
export type { ResourceDefinition } from './catalog/define/definition.js';
export { and, or, where, type Condition, type Group } from './catalog/define/filters.js';
export { openSearchStore } from './catalog/opensearch-options.js';
export { chain, queryObject, type QueryObject, type QueryObjectOf } from './catalog/define/query-object.js';
export type { Store, StoreRequest } from './catalog/custom-store.js';
export type { FilterOf } from './catalog/define/typed-filter.js';
export type { Caller, KeysContext } from './catalog/model.js';
export type { Permission, Role } from './modules/core/roles/role.js';
export {
  defineAction,
  type ActionContext,
  type ActionDefinition,
} from './modules/features/actions/define/definition.js';
export type { ActionFile } from './modules/features/actions/define/form.js';
export type { Identity } from './modules/core/identity/sign-in-options.js';
export { BackroomModule } from './modules/backroom.module.js';
export type { Dashboard } from './modules/features/charts/dashboards/chart.js';
export type { Layout, Menu } from './modules/features/layouts/model/layout-schemas.js';
export { checkQueries } from './modules/check-queries.js';
export type { CheckOptions, CheckReport } from './modules/features/insights/check/check-report.js';
export type { BackroomOptions } from './modules/options.js';
export type { SourceOptions } from './modules/platform/database/source-options.js';
export type { BackroomServer } from './modules/platform/http/running-api.js';
export { createServer } from './modules/server.js';
export { StartupError } from './modules/platform/settings/startup-error.js';
export { Problem } from './query/problem.js';
export { memoryStore } from './stores/memory/memory-store.js';
