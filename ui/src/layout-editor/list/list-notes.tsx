import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Resource } from '../../api/types';
import { useParameters } from '../../routes/address';
import { listPath } from '../../routes/paths';
import { isAdmin, useUser } from '../../session/user';

/** Explains why the page does not follow the panel. */
export function OwnColumnsNote({ resource }: { readonly resource: Resource }): ReactNode {
  const parameters = useParameters();
  if (!['fields', 'sort', 'view', 'segment'].some((name) => parameters.has(name))) return null;
  return (
    <p className="note layout-note" data-tone="plain">
      The list on screen may have columns or an order of its own.{' '}
      <Link className="link" href={listPath(resource.name)}>
        Show it as it opens
      </Link>
    </p>
  );
}

/** A schema with no foreign keys has no relations to show until an administrator accepts them. */
export function BareIdsHint({ resource: { fields, key, relations } }: { readonly resource: Resource }): ReactNode {
  const known = [...key, ...relations.flatMap(({ via }) => via)];
  const hasBareIds = fields.some(({ name }) => /_id$|[a-z]Id$/.test(name) && !known.includes(name));
  if (!isAdmin(useUser()) || !hasBareIds) return null;
  return (
    <p className="layout-hint">
      To show a name in place of an ID, accept its relation in{' '}
      <Link className="link" href="/-/suggestions">
        Suggestions
      </Link>
      .
    </p>
  );
}
