import { z } from 'zod';
import type { FilterCondition, FilterGroup, Query, Sort } from './ast.js';
import { ExactNumber } from './exact-json.js';
import { OPERATOR_NAMES, OPERATORS, type Operator } from './operators.js';
import { isTimeZone } from './time-zones.js';

export const propertySchema = z
  .union([z.string().min(1), z.array(z.string()).min(1)], { error: 'A property is a name or an array of names.' })
  .meta({ id: 'Property', description: "A field's whole name, else a dotted path. An array is always a path." });

const userAttributeSchema = z.strictObject({ user: z.string().min(1) });

const valueSchema = z.preprocess(
  (value) => (value instanceof ExactNumber ? value.digits : value),
  z.union([z.string(), z.number(), z.boolean(), z.null(), z.lazy(() => filterGroupSchema), userAttributeSchema], {
    error: 'A value is a string, a number, a boolean, null or, for `some` and `none`, a filter group.',
  }),
);

const operatorSchema = z.enum(OPERATOR_NAMES as [Operator]).meta({
  id: 'Operator',
  description: OPERATOR_NAMES.map((name) => `\`${name}\`: ${OPERATORS[name].words}`).join('; '),
});

export const conditionSchema: z.ZodType<FilterCondition> = z
  .strictObject({
    property: propertySchema,
    operator: operatorSchema,
    values: z.array(valueSchema),
    unit: z.literal('shown').optional().describe('The values are in the unit that people see: euros, not cents.'),
    scale: z
      .union([z.int(), z.string().min(1).max(1000)])
      .optional()
      .describe('With `unit`, the scale that the values were written for. Any other is then refused.'),
  })
  .meta({ id: 'FilterCondition' });

export const filterGroupSchema: z.ZodType<FilterGroup> = z
  .strictObject({
    conditional: z.enum(['and', 'or']),
    expressions: z.array(
      z.union([conditionSchema, z.lazy(() => filterGroupSchema)], {
        error: 'An expression is a condition or a filter group.',
      }),
    ),
  })
  .meta({ id: 'FilterGroup' });

const oneSortSchema = z.strictObject({ property: propertySchema, direction: z.enum(['asc', 'desc']).optional() });

export const sortSchema: z.ZodType<Sort | readonly Sort[]> = z
  .union([oneSortSchema, z.array(oneSortSchema)], { error: '`sort` is a `{property, direction}` or an array of them.' })
  .meta({ id: 'Sort' });

export const timeZoneSchema = z.string().refine(isTimeZone, {
  error: 'Unknown time zone.\nUse an IANA name, such as `Europe/Paris` or `UTC`.',
});

const paginationSchema = z
  .strictObject({
    per_page: z.int().min(1, '`per_page` must be at least 1.').optional(),
    page: z
      .int()
      .min(1, 'Pages start at 1.')
      .max(2 ** 31, '`page` is too large.')
      .optional(),
    cursor: z.string().min(1, '`cursor` cannot be empty.').optional(),
  })
  .refine(({ page, cursor }) => page === undefined || cursor === undefined, 'Send `page` or `cursor`, not both.');

export const queryShape = {
  view: z.string().min(1).optional().describe('The id or name of a saved view. What is sent beside it narrows it.'),
  segment: z.string().min(1).optional(),
  search: z.string().optional(),
  filter_group: filterGroupSchema.optional(),
  sort: sortSchema.optional(),
  pagination: paginationSchema.optional(),
  fields: z.array(propertySchema).optional(),
  time_zone: timeZoneSchema.optional(),
};

export const querySchema: z.ZodType<Query> = z.strictObject(queryShape).meta({ id: 'Query' });

/** The name of something saved. It may stand in a URL's path, where `.` and `..` cannot. */
export const nameSchema = z
  .string()
  .trim()
  .min(1, 'A name cannot be empty.')
  .max(100, 'A name holds 100 characters at most.')
  .refine((name) => !/^\.\.?$|\p{Cc}/u.test(name), 'A name cannot be `.` or `..`, or hold control characters.');
