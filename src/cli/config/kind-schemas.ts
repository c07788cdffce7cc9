import { newRoleSchema } from '../../modules/core/roles/role-schemas.js';
import { simpleActionSchema } from '../../modules/features/actions/simple/simple-schemas.js';
import type { KindSchema } from '../../modules/features/config/file/format.js';
import { layoutSchema, menuSchema } from '../../modules/features/layouts/model/layout-schemas.js';
import { segmentDefinitionSchema } from '../../modules/features/segments/segment-schemas.js';

/** The registry's kinds, for work that has no database to construct them on. A test compares the two lists. */
export const KIND_SCHEMAS: readonly KindSchema[] = [
  { name: 'segments', schema: segmentDefinitionSchema },
  { name: 'actions', schema: simpleActionSchema },
  { name: 'roles', schema: newRoleSchema },
  { name: 'layouts', schema: layoutSchema },
  { name: 'menus', schema: menuSchema },
];
