import { IconEye } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useResources } from '../api/queries';
import { AUDIT_LOG, auditPath } from '../routes/audit-path';

/** Leads from a record to its events, for the roles that read the log. */
export function WhoLooked({
  resource,
  recordKey,
}: {
  readonly resource: string;
  readonly recordKey: string;
}): ReactNode {
  return (
    useResources().has(AUDIT_LOG) && (
      <Link className="quiet" href={auditPath({ resource, key: recordKey })}>
        <IconEye />
        Who looked
      </Link>
    )
  );
}
