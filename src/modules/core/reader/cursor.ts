import { createHash } from 'node:crypto';
import { z } from 'zod';
import type { Resource } from '../../../catalog/model.js';
import type { OrderTerm } from '../../../catalog/resolve/predicate.js';
import { Problem } from '../../../query/problem.js';
import type { Position } from '../../../stores/query-engine.js';

/** Where a page starts. Rows with no key cannot be told apart, so they are paged by their number. */
export type Cursor =
  { readonly side: 'after' | 'before'; readonly position: Position } | { readonly side: 'at'; readonly offset: number };

const cursorSchema = z.union([
  z.object({ order: z.string(), side: z.enum(['after', 'before']), position: z.array(z.string().nullable()) }),
  z.object({ order: z.string(), side: z.literal('at'), offset: z.int().min(0) }),
]);

/** A short name for an order, so that a cursor is never read against another one. */
export function orderName(resource: Resource, order: readonly OrderTerm[]): string {
  const terms = order.map(({ operand, direction }) => [
    operand.hops.map(({ relation }) => relation.name),
    operand.kind === 'subject'
      ? [operand.subject.field.name, operand.subject.path]
      : operand.cases.map(({ value }) => value),
    direction,
  ]);
  return createHash('sha256')
    .update(JSON.stringify([resource.name, terms]))
    .digest('base64url')
    .slice(0, 8);
}

export function encodeCursor(order: string, cursor: Cursor): string {
  return Buffer.from(JSON.stringify({ order, ...cursor })).toString('base64url');
}

export function invalidCursor(detail = 'The cursor is not one that this list gave.'): Problem {
  return new Problem(400, 'invalid_cursor', detail, {
    pointer: '/pagination/cursor',
    hint: 'Start again from the first page.',
  });
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function decodeCursor(text: string, order: string, terms: number): Cursor {
  const { data } = cursorSchema.safeParse(parseJson(Buffer.from(text, 'base64url').toString()));
  if (!data) throw invalidCursor();
  if (data.order !== order) throw invalidCursor('The cursor belongs to another resource or another sort.');
  if (data.side !== 'at' && data.position.length !== terms) throw invalidCursor();
  return data;
}
