import { z } from 'zod';

export const documentFormatSchema = z.strictObject({
  kind: z.enum(['file', 'image']),
  holds: z.enum(['bytes', 'url', 'key']).describe('What the field holds.'),
  name_field: z.string().min(1).optional().describe("The field that holds the file's name."),
  type_field: z.string().min(1).optional().describe('The field that holds its media type.'),
});
