import { type ReactNode, useState } from 'react';
import type { ConfigComparison } from '../../../../src/ui-contract';
import { ApiError } from '../../api/client';
import { refresh } from '../../api/queries';
import { FormDialog } from '../../kit/form-dialog';
import { isAdmin, useUser } from '../../session/user';
import { Dependents } from './dependents';
import { type Named, useEntryLabels } from './entry-labels';
import { nounOf } from './kinds';

interface Props {
  readonly title: string;
  readonly action: string;
  readonly danger?: boolean;
  /** The entries whose earlier versions are put back, in the order that the server takes them. */
  readonly restored?: readonly Named[];
  readonly onSubmit: (force: boolean) => Promise<unknown>;
  readonly onClose: () => void;
  readonly children: ReactNode;
}

/** Asks before a change to the registry. If it would break other entries, an administrator may then insist. */
export function ChangeDialog({ action, danger, restored = [], onSubmit, children, ...dialog }: Props): ReactNode {
  const mayForce = isAdmin(useUser());
  const [dependents, setDependents] = useState<ConfigComparison['dependents']>();
  const labelOf = useEntryLabels(restored);
  const explained = (error: unknown): never => {
    if (!(error instanceof ApiError)) throw error;
    const { status, problem } = error;
    if (status === 409) void refresh('registry');
    const misfit =
      status === 400 && restored[Number(/^\/changes\/(\d+)\/definition/.exec(String(problem.pointer))?.[1])];
    if (misfit) {
      const which = `the earlier version of the ${nounOf(misfit.kind)} “${labelOf(misfit)}”`;
      const detail = `Nothing was changed, because ${which} no longer fits the database or the other entries. ${problem.detail}`;
      throw new ApiError(status, { ...problem, detail, hint: 'Edit the entry instead.' });
    }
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
