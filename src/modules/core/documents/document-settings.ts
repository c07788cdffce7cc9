import { z } from 'zod';
import type { StorageOptions } from './storages/storage.js';

export interface DocumentOptions {
  /** Where the documents that fields name by a key are kept. A field's format says which one is its own. */
  readonly storages?: Readonly<Record<string, StorageOptions>>;
  /** The sites, such as `https://files.example.com`, whose documents a page may load. Others are only linked to. */
  readonly documentOrigins?: readonly string[];
}

const text = z.string().min(1);

const s3Schema = z.strictObject({
  bucket: text,
  prefix: z.string().optional(),
  region: text.optional(),
  endpoint: z.url({ protocol: /^https?$/ }).optional(),
  forcePathStyle: z.boolean().optional(),
  credentials: z.strictObject({ accessKeyId: text, secretAccessKey: text, sessionToken: text.optional() }).optional(),
});

const storageSchema = z
  .strictObject({ folder: text.optional(), s3: s3Schema.optional() })
  .refine(({ folder, s3 }) => (folder === undefined) !== (s3 === undefined), 'Expected either `folder` or `s3`');

const originSchema = z
  .string()
  .refine(
    (origin) => /^https?:\/\/[\w.-]+(:\d+)?$/.test(origin) && URL.canParse(origin),
    'Expected an origin, such as https://files.example.com',
  );

export class DocumentSettings {
  static readonly schema = { storages: z.record(text, storageSchema), documentOrigins: z.array(originSchema) };

  readonly storages: Readonly<Record<string, StorageOptions>>;
  readonly origins: readonly string[];

  constructor({ storages = {}, documentOrigins = [] }: DocumentOptions) {
    this.storages = storages;
    this.origins = documentOrigins.map((origin) => new URL(origin).origin);
  }
}
