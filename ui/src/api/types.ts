import type { z } from 'zod';
import type { countSchema, listSchema } from '../../../src/modules/features/resources/resource-schemas';
import type { Value } from '../../../src/query/exact-json';

export type {
  FieldDescription as Field,
  RelationDescription as Relation,
  ResourceDescription as Resource,
  SegmentMeta,
} from '../../../src/modules/features/resources/resource-schemas';
export type { SegmentDescription as Segment } from '../../../src/modules/features/segments/segment-schemas';
export type { ViewDescription as View } from '../../../src/modules/features/views/view-schemas';

export interface Row {
  readonly key: string | null;
  readonly values: Readonly<Record<string, Value>>;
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
