import { z } from 'zod';

const name = z.string().min(1);

export const documentFormatSchema = z.strictObject({
  kind: z.enum(['file', 'image']),
  holds: z.enum(['bytes', 'url', 'key']).describe('What the field holds.'),
  storage: name.optional().describe('For a key, which of the option `storages` it is in. The API never tells it.'),
  name_field: name.optional().describe("The field that holds the file's name."),
  type_field: name.optional().describe('The field that holds its media type.'),
  size_field: name.optional().describe('The field that holds its size in bytes.'),
  max_bytes: z.int().min(1).optional().describe('The most that an upload may hold.'),
  shown_on: z.array(name).optional().describe('Relations whose records show this document on their own pages.'),
});

export type DocumentFormat = z.infer<typeof documentFormatSchema>;

export const uploadSchema = z
  .object({
    upload: z.uuid().describe('Give `{upload}` as the value of the field that it was sent for.'),
    name: z.string(),
    type: z.string().describe('The media type that its first bytes show.'),
    size: z.int(),
  })
  .meta({ id: 'Upload' });

export type UploadDescription = z.infer<typeof uploadSchema>;

/** The upload that a value names, if it names one. */
export function uploadNamedBy(value: unknown): string | undefined {
  const { upload } = (value ?? {}) as { upload?: unknown };
  return typeof upload === 'string' ? upload : undefined;
}
