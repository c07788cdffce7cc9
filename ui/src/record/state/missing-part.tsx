import { Button } from '@mantine/core';
import type { ReactNode } from 'react';
import { explain, Message } from '../../kit/states';
import type { RecordRef } from './use-record';
import { reloadScreen } from './use-screen';

interface Props {
  readonly record: RecordRef;
  /** It starts the sentence. It is left out under a heading that names the part. */
  readonly what?: string;
  readonly error: Error | null | undefined;
}

/** Says which part of a record's page did not come, and why. */
export function MissingPart({ record, what, error }: Props): ReactNode {
  if (!error) return null;
  return (
    <div className="note missing-part" data-tone="red" role="alert">
      <span className="grow">
        {what && `${what} could not be loaded. `}
        <Message text={explain(error)} />
      </span>
      <Button variant="default" size="compact-xs" onClick={() => reloadScreen(record)}>
        Try again
      </Button>
    </div>
  );
}
