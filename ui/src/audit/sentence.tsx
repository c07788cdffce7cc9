import {
  type Icon,
  IconBolt,
  IconBookmark,
  IconEye,
  IconFileExport,
  IconLockOpen,
  IconLogin2,
  IconPencil,
  IconPoint,
  IconShieldCheck,
  IconUsers,
} from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useResources } from '../api/queries';
import { recordPath } from '../routes/paths';
import { keyLabel } from '../values/keys';
import { formatNumber } from '../values/numbers';
import type { LoggedEvent } from './event';
import { type Kind, kindOf, wordsOf } from './phrases';

export const KIND_ICONS: Readonly<Record<Kind, Icon>> = {
  change: IconPencil,
  reveal: IconLockOpen,
  read: IconEye,
  action: IconBolt,
  file: IconFileExport,
  sign_in: IconLogin2,
  access: IconUsers,
  setup: IconBookmark,
  log: IconShieldCheck,
};

/** Colour is kept for what an auditor looks for first. */
export function EventIcon({ event }: { readonly event: LoggedEvent }): ReactNode {
  const kind = kindOf(event);
  const Glyph = kind ? KIND_ICONS[kind] : IconPoint;
  const failed = event.action === 'auth.sign_in_failed' || event.details.ok === false;
  return <Glyph color={`var(--${failed ? 'red' : kind === 'reveal' || kind === 'file' ? 'amber' : 'dim'})`} />;
}

/** Who did what to which records. */
export function Sentence({ event }: { readonly event: LoggedEvent }): ReactNode {
  const { actor, action, keys } = event;
  const resource = useResources().get(event.resource ?? '');
  const label = kindOf(event) === 'setup' ? undefined : (resource?.label ?? event.resource);
  const [key = ''] = keys;
  const record = `${label} ${keyLabel(key)}`;
  return (
    <>
      <b className="actor">{actor ?? (action === 'auth.sign_in_failed' ? 'Someone' : 'Backroom')}</b>{' '}
      {wordsOf(event, resource)}{' '}
      {label === undefined ? null : keys.length !== 1 ? (
        `${keys.length > 0 ? `${formatNumber(keys.length)} records of ` : ''}${label}`
      ) : resource && action !== 'record.delete' ? (
        <Link className="link" href={recordPath(resource.name, key)}>
          {record}
        </Link>
      ) : (
        record
      )}
    </>
  );
}
