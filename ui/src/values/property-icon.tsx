import {
  type Icon,
  IconArrowUpRight,
  IconBraces,
  IconCalendar,
  IconCircleDot,
  IconClock,
  IconFingerprint,
  IconHash,
  IconLetterCase,
  IconList,
  IconListTree,
  IconSquareCheck,
  IconStack2,
} from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { PropertyKind } from '../../../src/ui-contract';
import type { Found } from './properties';

const ICONS: Readonly<Record<Exclude<PropertyKind, 'json_path'>, Icon>> = {
  text: IconLetterCase,
  integer: IconHash,
  bigint: IconHash,
  decimal: IconHash,
  float: IconHash,
  boolean: IconSquareCheck,
  date: IconCalendar,
  timestamp: IconCalendar,
  time: IconClock,
  uuid: IconFingerprint,
  enum: IconCircleDot,
  json: IconBraces,
  array: IconList,
  one: IconArrowUpRight,
  many: IconListTree,
  self: IconStack2,
};

export function PropertyIcon({ found }: { readonly found: Found }): ReactNode {
  const Glyph =
    ICONS[found.kind === 'field' ? found.field.type : found.kind === 'relation' ? found.relation.kind : 'self'];
  return <Glyph className="dim" />;
}
