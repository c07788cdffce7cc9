import { z } from 'zod';
import { areDistinct } from '../../../platform/settings/option-schema.js';
import { type Layout, layoutSchema, type Menu, menuSchema } from './layout-schemas.js';
import { layoutName, menuName } from './names.js';

export interface LayoutOptions {
  /** Layouts that only the code can change. */
  readonly layouts?: readonly Layout[];
  /** Menus that only the code can change. */
  readonly menus?: readonly Menu[];
}

export class LayoutSettings {
  static readonly schema = {
    layouts: z
      .array(layoutSchema)
      .refine((layouts) => areDistinct(layouts.map(layoutName)), 'Expected one layout for each resource and role'),
    menus: z.array(menuSchema).refine((menus) => areDistinct(menus.map(menuName)), 'Expected one menu for each role'),
  };

  readonly layouts: ReadonlyMap<string, Layout>;
  readonly menus: ReadonlyMap<string, Menu>;

  constructor({ layouts = [], menus = [] }: LayoutOptions) {
    this.layouts = new Map(layouts.map((layout) => [layoutName(layout), layout]));
    this.menus = new Map(menus.map((menu) => [menuName(menu), menu]));
  }
}
