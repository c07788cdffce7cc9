import type { z } from 'zod';
import type { countSchema, CutDescription, listSchema, Value } from '../../../src/ui-contract';

export type {
  FieldDescription as Field,
  RelationDescription as Relation,
  ResourceDescription as Resource,
  SegmentMeta,
  SourceDescription as Source,
} from '../../../src/ui-contract';
export type { SegmentDescription as Segment } from '../../../src/ui-contract';
export type { ViewDescription as View } from '../../../src/ui-contract';

export interface Row {
  readonly key: string | null;
  readonly values: Readonly<Record<string, Value>>;
  /** The values that were too large, if `previews` was asked for. */
  readonly cut?: Readonly<Record<string, CutDescription>>;
  /** Where it stood in its list's order, if that was asked for. */
  readonly place?: string;
}

export type Page = Pick<z.infer<typeof listSchema>, 'meta'> & { readonly data: readonly Row[] };
export type Count = z.infer<typeof countSchema>;

export interface User {
  readonly id: string;
  readonly email: string;
  readonly role: string;
  readonly attributes: Readonly<Record<string, unknown>>;
  /** `host` when the host application signed them in, and so they have no password here. */
  readonly credential: 'session' | 'api' | 'host';
  /** Only for a user of company sign-in. */
  readonly issuer?: string;
}
