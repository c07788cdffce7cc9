import { z } from 'zod';
import { MEASURE_FUNCTIONS } from '../../../../query/aggregation.js';
import { formatSchema } from '../../../../query/formats.js';
import { filterGroupSchema, nameSchema, sortSchema } from '../../../../query/schema.js';

const property = z.string().min(1).max(500);
const label = nameSchema;
const role = nameSchema.optional().describe('Without it, this is the default for every role.');
const icon = z.string().regex(/^[a-z][a-z-]{0,39}$/, 'An icon has a name such as `credit-card`.');

const fieldSchema = z
  .strictObject({
    label,
    help: z.string().trim().min(1).max(1000),
    format: formatSchema.nullable().describe('Null shows the value as it is stored.'),
  })
  .partial();

export const quickFilterSchema = z.strictObject({ label, filter_group: filterGroupSchema });

export const sectionSchema = z.strictObject({
  label,
  fields: z.array(property).max(500),
  folded: z.boolean().optional(),
});

export const relatedSchema = z.strictObject({
  relation: property,
  label: label.optional(),
  columns: z.array(property).max(30).optional(),
  filter_group: filterGroupSchema.optional(),
  sort: sortSchema.optional(),
});

export const figureSchema = z.strictObject({
  label: label.optional(),
  relation: property
    .optional()
    .describe("A to-many relation to sum up. Without it, the figure is the record's own `property`."),
  function: z.enum(MEASURE_FUNCTIONS).optional().describe('By default, the count.'),
  property: property.optional(),
  filter_group: filterGroupSchema.optional(),
});

/** Each key of a role's layout replaces the default's, but for `fields`, which are merged setting by setting. */
export const layoutSchema = z
  .strictObject({
    resource: z.string().min(1),
    role,
    label: label.optional(),
    label_field: property.optional(),
    columns: z.array(property).min(1).max(30).optional(),
    sort: sortSchema.optional(),
    quick_filters: z.array(quickFilterSchema).max(12).optional(),
    fields: z.record(property, fieldSchema).optional().describe('By field or relation.'),
    figures: z.array(figureSchema).max(8).optional(),
    sections: z.array(sectionSchema).max(30).optional().describe('The fields that are in none follow, folded.'),
    related: z.array(relatedSchema).max(20).optional(),
    documents: z.array(property).max(20).optional().describe('The fields in the document pane.'),
    actions: z.array(property).max(200).optional().describe('Their order. Those left out follow.'),
  })
  .meta({ id: 'Layout' });

/** A role's menu replaces the default one. */
export const menuSchema = z
  .strictObject({
    role,
    groups: z
      .array(
        z.strictObject({
          label,
          icon: icon.optional(),
          items: z.array(z.strictObject({ resource: z.string().min(1), icon: icon.optional() })).max(2000),
        }),
      )
      .max(100),
    only_listed: z.boolean().optional().describe('Puts the other resources out of the way. They can still be found.'),
  })
  .meta({ id: 'Menu' });

export const previewSchema = z
  .strictObject({
    role: nameSchema.optional().describe("Without it, the default layout is shown, with the caller's own rights."),
    layouts: z.array(layoutSchema).max(50).optional().describe('Each stands in for the stored one of its name.'),
    menus: z.array(menuSchema).max(10).optional(),
    automatic: z.boolean().optional().describe('Leaves out every layout and menu.'),
  })
  .meta({ id: 'LayoutPreview', description: 'For those who manage layouts. It never shows more than they may see.' });

export const layoutRolesSchema = z.object({
  data: z.array(z.object({ name: z.string(), menu: z.boolean().describe('Whether you may manage its menu.') })),
  default_menu: z.boolean().describe('Whether you may manage the default menu.'),
});

export type LayoutPreview = z.infer<typeof previewSchema>;
export type LayoutRoles = z.infer<typeof layoutRolesSchema>;
export type Figure = z.infer<typeof figureSchema>;
export type RelatedLayout = z.infer<typeof relatedSchema>;
export type Layout = z.infer<typeof layoutSchema>;
export type Menu = z.infer<typeof menuSchema>;
