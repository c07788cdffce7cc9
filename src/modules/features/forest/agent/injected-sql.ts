import { Problem } from '../../../../query/problem.js';

interface Body {
  readonly segmentQuery?: unknown;
  /** Of a chart. */
  readonly query?: unknown;
  readonly data?: {
    readonly attributes?: {
      readonly all_records_subset_query?: { readonly segmentQuery?: unknown } | null;
      readonly signed_approval_request?: unknown;
    } | null;
  } | null;
}

/**
 * Decodes an approval token without verifying it, which the agent does. We only need to see what the request asks for.
 */
function approvedBody(token: string): Body | null {
  try {
    return JSON.parse(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString()) as Body | null;
  } catch {
    return null;
  }
}

function holdsSql(body: Body | null | undefined): boolean {
  return [body?.segmentQuery, body?.query, body?.data?.attributes?.all_records_subset_query?.segmentQuery].some(
    Boolean,
  );
}

/**
 * Whether a request holds SQL from Forest. It must be refused, because the agent ignores a `segmentQuery` in a body, so
 * "select all" in such a view would mean the whole table.
 */
export function carriesSql(query: Body, body: unknown): boolean {
  const approval = (body as Body | null | undefined)?.data?.attributes?.signed_approval_request;
  return (
    holdsSql(query) || holdsSql(body as Body) || (typeof approval === 'string' && holdsSql(approvedBody(approval)))
  );
}

export function sqlRefusal(): Problem {
  return new Problem(403, 'sql_refused', 'Backroom runs no SQL that comes from Forest.', {
    hint: 'Make it a segment in Backroom, and it appears here.',
  });
}
