import type { ReactNode } from 'react';
import type { Dependent } from '../../../src/ui-contract';
import { FormDialog } from '../kit/form-dialog';
import { Message } from '../kit/states';
import type { Verb } from './queries';

interface Props {
  readonly verb: Verb;
  readonly dependents: readonly Dependent[];
  readonly onConfirm: () => Promise<unknown>;
  readonly onClose: () => void;
}

export function DependentsDialog({ verb, dependents, onConfirm, onClose }: Props): ReactNode {
  const action = verb === 'undo' ? 'Undo anyway' : 'Accept anyway';
  return (
    <FormDialog
      title="This affects other things"
      action={action}
      danger
      width={560}
      onSubmit={onConfirm}
      onClose={onClose}
    >
      <ul className="dependents" tabIndex={0} aria-label="What is affected">
        {dependents.map(({ kind, name, detail }, index) => (
          <li key={index}>
            <b>
              The {kind} {kind === 'definition' ? name : `“${name}”`}.
            </b>{' '}
            <Message text={detail} />
          </li>
        ))}
      </ul>
    </FormDialog>
  );
}
