import { type ReactNode, useState } from 'react';
import type { ConfigComparison } from '../../../../src/ui-contract';
import { ApiError } from '../../api/client';
import { refresh } from '../../api/queries';
import { FormDialog } from '../../kit/form-dialog';
import { isAdmin, useUser } from '../../session/user';
import { Dependents } from './dependents';

interface Props {
  readonly title: string;
  readonly action: string;
  readonly danger?: boolean;
  readonly onSubmit: (force: boolean) => Promise<unknown>;
  readonly onClose: () => void;
  readonly children: ReactNode;
}

/** Asks before a change to the registry. If it would break other entries, an administrator may then insist. */
export function ChangeDialog({ action, danger, onSubmit, children, ...dialog }: Props): ReactNode {
  const mayForce = isAdmin(useUser());
  const [dependents, setDependents] = useState<ConfigComparison['dependents']>();
  const explained = (error: unknown): never => {
    if (!(error instanceof ApiError)) throw error;
    const { status, problem } = error;
    if (status === 409) void refresh('registry');
    if (problem.code !== 'has_dependents' || !mayForce) throw error;
    setDependents(problem.dependents as ConfigComparison['dependents']);
    throw new ApiError(status, { ...problem, detail: 'Nothing was changed.', hint: 'Mend those first, or go ahead.' });
  };
  return (
    <FormDialog
      {...dialog}
      action={dependents ? `${action} anyway` : action}
      danger={dependents ? true : danger}
      width={640}
      onSubmit={() => onSubmit(dependents !== undefined).catch(explained)}
    >
      {children}
      {dependents && <Dependents dependents={dependents} />}
    </FormDialog>
  );
}
