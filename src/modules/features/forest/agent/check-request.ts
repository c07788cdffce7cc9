import { z } from 'zod';
import { Problem } from '../../../../query/problem.js';
import type { Route } from '../request/route.js';

const anyObject = z.object({});

/** By method and kind of route. Without these parts the agent fails with a 500. */
const BODIES = new Map<string, { readonly schema: z.ZodType; readonly needs: string }>([
  ['POST records', { schema: z.object({ data: anyObject }), needs: '`data`' }],
  ['PUT records', { schema: z.object({ data: z.object({ attributes: anyObject }) }), needs: '`attributes` in `data`' }],
  ['POST related', { schema: z.object({ data: z.array(anyObject).min(1) }), needs: 'a record in `data`' }],
  [
    'POST action',
    {
      schema: z.object({
        data: z.object({
          attributes: z.union([z.object({ values: anyObject }), z.object({ signed_approval_request: z.string() })]),
        }),
      }),
      needs: '`values` in `data.attributes`',
    },
  ],
]);

/**
 * Matches "select all" in a related list. On a collection's own route the agent ignores the parent, and would delete
 * the related records of every parent.
 */
const ALL_OF_A_PARENT = z.object({
  data: z.object({
    attributes: z.object({ all_records: z.literal(true), parent_association_name: z.string().min(1) }),
  }),
});

export function checkRequest(
  method: string,
  { kind, isExport }: Route,
  { query, body }: { readonly query: Readonly<Record<string, unknown>>; readonly body?: unknown },
): void {
  if (isExport && typeof query.header !== 'string') {
    throw new Problem(
      400,
      'invalid_request',
      'An export needs the parameter `header`, with the titles of its columns.',
    );
  }
  if (method === 'DELETE' && kind === 'records' && ALL_OF_A_PARENT.safeParse(body).success) {
    throw new Problem(400, 'invalid_request', "All of a related list is deleted through that list's own route.");
  }
  const expected = BODIES.get(`${method} ${kind}`);
  if (expected && !expected.schema.safeParse(body).success) {
    throw new Problem(400, 'invalid_request', `The body must be a JSON:API document with ${expected.needs}.`);
  }
}
