import { Button } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Resource } from '../api/types';
import { Page } from '../kit/page';
import { ErrorState } from '../kit/states';
import { listPath } from '../routes/paths';

export function BrokenLink({ resource, error }: { readonly resource: Resource; readonly error: Error }): ReactNode {
  return (
    <Page title={resource.label}>
      <ErrorState error={error} title="This link cannot be opened">
        <Button component={Link} href={listPath(resource.name)} variant="default">
          Show all records
        </Button>
      </ErrorState>
    </Page>
  );
}

export const DAMAGED = new Error('Its filter is damaged. It may have been cut short when it was copied.');
