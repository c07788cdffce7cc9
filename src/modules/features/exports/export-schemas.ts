import { z } from 'zod';
import type { Query } from '../../../query/ast.js';
import { queryShape } from '../../../query/schema.js';
import type { FileOptions } from './formats/file-format.js';

export const exportRequestSchema = z.strictObject({
  ...queryShape,
  keys: z.array(z.string()).optional().describe('Only the records with these keys.'),
  except: z.array(z.string()).optional().describe('The keys of records to leave out.'),
  limit: z.int().min(1, '`limit` must be at least 1.').optional().describe('Only the first rows.'),
});

export const downloadSchema = z
  .object({
    id: z.uuid(),
    state: z.enum(['waiting', 'running', 'done', 'failed']),
    rows: z.int().nullable().describe('Once it is done.'),
    problem: z
      .object({ status: z.int(), code: z.string(), detail: z.string(), hint: z.string().optional() })
      .nullable(),
  })
  .meta({ id: 'Download' });
export type ExportRequest = Query & Pick<z.infer<typeof exportRequestSchema>, 'keys' | 'except' | 'limit'>;
export type Download = z.infer<typeof downloadSchema>;

/** Which rows are wanted, and in what kind of file. */
export interface ExportOrder {
  readonly resource: string;
  readonly query: ExportRequest;
  readonly file: FileOptions;
}
