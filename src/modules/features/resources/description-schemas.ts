import { z } from 'zod';
import { formatSchema } from '../../../query/formats.js';
import { FIELD_TYPES } from '../../../query/operators.js';
import { sortSchema } from '../../../query/schema.js';
import { MANAGEABLE, RIGHTS } from '../../core/roles/role.js';
import { actionSchema } from '../actions/define/action-schemas.js';
import { figureSchema, quickFilterSchema, relatedSchema, sectionSchema } from '../layouts/model/layout-schemas.js';

const help = z.string().optional();
const operators = z.array(z.string());

const locked = z.literal(true).optional().describe("Set if the caller's role changes it only by running an action.");

const fieldSchema = z.object({
  name: z.string(),
  label: z.string(),
  help,
  type: z.enum(FIELD_TYPES),
  kind: z.enum(['column', 'computed', 'virtual']),
  nullable: z.boolean(),
  sortable: z.boolean(),
  masked: z.boolean(),
  operators,
  element: z.enum(FIELD_TYPES).optional().describe("The type of an array's elements."),
  choices: z.array(z.string()).optional(),
  format: formatSchema.optional().describe('How people see and type it. The API takes and gives what is stored.'),
  creatable: z.boolean().describe('Whether a new record can be given a value for it.'),
  editable: z.boolean(),
  locked,
  required: z.boolean().describe('Whether a new record needs a value for it.'),
  has_default: z.boolean().optional().describe('Whether the database gives it a value if a new record has none.'),
  max_length: z.int().optional(),
  precision: z.int().optional(),
  scale: z.int().optional().describe("Digits after the point, in a number or in a time's seconds."),
});

const relationSchema = z.object({
  name: z.string(),
  label: z.string(),
  help,
  kind: z.enum(['one', 'many']),
  target: z.string(),
  via: z.array(z.string()).describe('The fields that hold the reference of a to-one relation.'),
  held_by: z.enum(['self', 'target', 'join_table']).describe('Where the reference is stored.'),
  polymorphic: z
    .object({
      name: z.string(),
      label: z.string(),
      target_label: z.string(),
      type_field: z.string(),
      types: z.array(z.string()),
    })
    .optional()
    .describe('Set if the reference is a pair of a type and an id. It counts where `type_field` is one of `types`.'),
  locked,
  operators,
});

const presentationSchema = z.object({
  columns: z.array(z.string()).describe('The default columns of a list.'),
  related: z.array(z.string()).describe("The to-many relations that matter most on a record's page, best first."),
  group: z.string().nullable().describe('Its heading in the menu.'),
  in_menu: z.boolean().describe("False for a join table, a framework's table and the like."),
  place: z.int().optional().describe('Its place in the menu, if a menu lists it. The others follow.'),
  icon: z.string().optional(),
  group_icon: z.string().optional(),
  quick_filters: z.array(quickFilterSchema).optional(),
  figures: z.array(figureSchema).optional(),
  sections: z.array(sectionSchema).optional(),
  lists: z.array(relatedSchema).optional().describe("The related lists that a layout puts on a record's page."),
  documents: z.array(z.string()).optional().describe('The fields in the document pane. If empty, there is no pane.'),
});

export const resourceSchema = z
  .object({
    name: z.string(),
    label: z.string(),
    key: z.array(z.string()),
    label_field: z.string().nullable(),
    presentation: presentationSchema,
    default_sort: sortSchema,
    searchable: z.array(z.string()),
    store: z.enum(['postgres', 'opensearch', 'custom']).describe('Where its rows are kept.'),
    source: z.string().optional().describe('The name of its database, if that is a source apart from the home.'),
    read_only: z.boolean(),
    parents: z.array(z.string()).describe('The resources whose tables it inherits from, or is a partition of.'),
    can: z.array(z.enum(RIGHTS)).describe('What the caller can really do with it.'),
    manage: z.array(z.enum(MANAGEABLE)).describe('What the caller may make and change for it.'),
    actions: z.array(actionSchema).describe('The actions that the caller may run.'),
    fields: z.array(fieldSchema),
    relations: z.array(relationSchema),
  })
  .meta({ id: 'Resource' });

export type FieldDescription = z.infer<typeof fieldSchema>;
export type RelationDescription = z.infer<typeof relationSchema>;
export type ResourceDescription = z.infer<typeof resourceSchema>;
