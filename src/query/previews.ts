import { z } from 'zod';

/** The most bytes that a value may hold and still be given whole. Hashes, keys and short notes are. */
export const WHOLE_UP_TO = { text: 1024, bytes: 128 };

export const PREVIEW_CHARACTERS = 200;

export const previewsSchema = z
  .enum(['all', 'bytes'])
  .describe('Moves large values from `values` to `cut`: bytes alone, or long text, JSON and arrays too.');

export type Previews = z.infer<typeof previewsSchema>;

const cutSchema = z.object({
  size: z.int().describe('In bytes.'),
  preview: z.string().optional().describe('The start of its text. Bytes have none.'),
  version: z.string().optional().describe('With `previews: "bytes"`. It differs once the bytes are replaced.'),
});

export const cutsSchema = z
  .record(z.string(), cutSchema)
  .optional()
  .describe('With `previews`, the values that were too large, by property. They are not in `values`.');

export type CutDescription = z.infer<typeof cutSchema>;
