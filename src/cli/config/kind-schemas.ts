import type { KindSchema } from '../../modules/features/config/file/format.js';
import { layoutSchema, menuSchema } from '../../modules/features/layouts/model/layout-schemas.js';

/** The registry's kinds, for work that has no database to construct them on. A test compares the two lists. */
export const KIND_SCHEMAS: readonly KindSchema[] = [
  { name: 'layouts', schema: layoutSchema },
  { name: 'menus', schema: menuSchema },
];
