import { VisuallyHidden } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { TokenDescription } from '../../../src/ui-contract';
import { api } from '../api/client';
import { refresh } from '../api/queries';
import { toast } from '../kit/toasts';
import { useTimeZone } from '../session/time-zone';
import { formatAge, formatInstant } from '../values/times';

export type Token = TokenDescription;

// In this order, since each browser also names those that it descends from.
const BROWSERS = { Edg: 'Edge', Firefox: 'Firefox', Chrome: 'Chrome', Safari: 'Safari' };
const SYSTEMS = { Android: 'Android', iPhone: 'iOS', iPad: 'iPadOS', Mac: 'macOS', Windows: 'Windows', Linux: 'Linux' };

function nameOf({ name, user_agent: agent }: Token): string {
  const known = [BROWSERS, SYSTEMS].flatMap(
    (names) => Object.entries(names).find(([sign]) => agent?.includes(sign))?.[1] ?? [],
  );
  return name ?? (known.join(' on ') || (agent ?? 'An unknown program'));
}

interface Props {
  readonly label: string;
  readonly tokens: readonly Token[];
  /** Where a token is revoked, before its id. */
  readonly url: string;
  /** The session of this browser, which is ended by signing out. */
  readonly current?: string | null;
  /** When the tokens were read. */
  readonly now: number;
}

export function TokenTable({ label, tokens, url, current, now }: Props): ReactNode {
  const zone = useTimeZone();
  const revoke = useMutation({
    async mutationFn({ id, kind }: Token) {
      await api('DELETE', `${url}/${id}`);
      toast(kind === 'api' ? 'Token revoked' : 'Session ended');
      await refresh('tokens');
    },
    onError: toast,
  });
  if (tokens.length === 0) return <p className="card dim">There are no {label}.</p>;
  return (
    <table className="table boxed" aria-label={label}>
      <thead>
        <tr>
          <th scope="col">Name</th>
          <th scope="col">Began from</th>
          <th scope="col">Last used</th>
          <th scope="col">Expires</th>
          <th scope="col">
            <VisuallyHidden>Actions</VisuallyHidden>
          </th>
        </tr>
      </thead>
      <tbody>
        {tokens.map((token) => (
          <tr key={token.id}>
            <td title={token.user_agent ?? undefined}>{nameOf(token)}</td>
            <td className="dim">{token.address ?? '—'}</td>
            <td>{formatAge(token.last_used_at, now)}</td>
            <td className="figures">{formatInstant(token.expires_at, zone).join(' ')}</td>
            <td data-numeric>
              {token.id === current ? (
                <span className="badge" data-tone="green">
                  This session
                </span>
              ) : (
                <button
                  type="button"
                  className="quiet"
                  disabled={revoke.isPending}
                  onClick={() => revoke.mutate(token)}
                >
                  Revoke
                </button>
              )}
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
