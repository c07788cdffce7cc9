import { z } from 'zod';
import { documentFormatSchema } from './document-format.js';

export const LABEL_COLORS = ['green', 'amber', 'red', 'blue', 'plain'] as const;

const inLayout = z.literal(true).optional().describe('Set by the server if a layout gives this format.');

const moneySchema = z.strictObject({
  kind: z.literal('money'),
  scale: z
    .int()
    .min(0)
    .max(18)
    .optional()
    .describe('Set when minor units are stored: how many of the stored digits come after the point.'),
  currency: z.string().min(1).optional().describe('The currency of every record.'),
  currency_field: z
    .string()
    .min(1)
    .optional()
    .describe("The property that holds each record's currency. A known currency has its own scale: 0 for JPY."),
  fixed_scale: z.boolean().optional().describe('Whether `scale` holds whatever `currency_field` says.'),
  null_is_unknown: z
    .boolean()
    .optional()
    .describe('Whether a NULL currency leaves the decimals unknown. Set where a related record may be out of sight.'),
  in_layout: inLayout,
});

/** How people see and type a field's values. What is stored, and what the API takes and gives, does not change. */
export const formatSchema = z.discriminatedUnion('kind', [
  moneySchema,
  z.strictObject({
    kind: z.literal('percent'),
    unit: z.enum(['percent', 'fraction', 'basis_points']).describe('A fifth is stored as 20, as 0.2 or as 2000.'),
    in_layout: inLayout,
  }),
  z.strictObject({
    kind: z.literal('duration'),
    unit: z.enum(['milliseconds', 'seconds', 'minutes', 'hours', 'days']),
  }),
  z.strictObject({ kind: z.enum(['bytes', 'url', 'email', 'phone', 'country', 'markdown']) }),
  z.strictObject({ kind: z.literal('code'), language: z.string().min(1).optional() }),
  documentFormatSchema,
  z.strictObject({
    kind: z.literal('labels'),
    names: z.record(z.string(), z.string()).describe('The name of each stored value.'),
    colors: z.record(z.string(), z.enum(LABEL_COLORS)).optional(),
  }),
]);

export type Format = z.infer<typeof formatSchema>;
export type MoneyFormat = z.infer<typeof moneySchema>;
