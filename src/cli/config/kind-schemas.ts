import { newRoleSchema } from '../../modules/core/roles/role-schemas.js';
import { simpleActionSchema } from '../../modules/features/actions/simple/simple-schemas.js';
import { dashboardDefinitionSchema } from '../../modules/features/charts/dashboards/dashboard-schemas.js';
import type { KindSchema } from '../../modules/features/config/file/format.js';
import { layoutSchema, menuSchema } from '../../modules/features/layouts/model/layout-schemas.js';
import { segmentDefinitionSchema } from '../../modules/features/segments/segment-schemas.js';
import { settingDefinitionSchema } from '../../modules/features/suggestions/setting-schema.js';
import { viewDefinitionSchema } from '../../modules/features/views/view-schemas.js';

/** The registry's kinds, for work that has no database to construct them on. A test compares the two lists. */
export const KIND_SCHEMAS: readonly KindSchema[] = [
  { name: 'settings', schema: settingDefinitionSchema },
  { name: 'segments', schema: segmentDefinitionSchema },
  { name: 'actions', schema: simpleActionSchema },
  { name: 'roles', schema: newRoleSchema },
  { name: 'views', schema: viewDefinitionSchema },
  { name: 'dashboards', schema: dashboardDefinitionSchema },
  { name: 'layouts', schema: layoutSchema },
  { name: 'menus', schema: menuSchema },
];
