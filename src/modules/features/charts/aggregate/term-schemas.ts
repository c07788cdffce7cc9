import { z } from 'zod';
import { BUCKETS, MEASURE_FUNCTIONS } from '../../../../query/aggregation.js';
import { propertySchema } from '../../../../query/schema.js';

export const groupingSchema = z
  .strictObject({ property: propertySchema, bucket: z.enum(BUCKETS).optional() })
  .meta({ id: 'Grouping' });

export const measureSchema = z
  .strictObject({ function: z.enum(MEASURE_FUNCTIONS), property: propertySchema.optional() })
  .meta({ id: 'Measure' });
