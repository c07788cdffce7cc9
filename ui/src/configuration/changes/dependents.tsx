import type { ReactNode } from 'react';
import type { ConfigComparison } from '../../../../src/ui-contract';
import { Message } from '../../kit/states';
import { useEntryLabels } from './entry-labels';
import { nounOf } from './kinds';

export function Dependents({ dependents }: Pick<ConfigComparison, 'dependents'>): ReactNode {
  const labelOf = useEntryLabels(dependents);
  return (
    <div className="note" data-tone="amber" role="alert">
      <ul className="config-stack">
        {dependents.map((dependent, index) => (
          <li key={index}>
            <b>
              This would break the {nounOf(dependent.kind)} “{labelOf(dependent)}”.
            </b>{' '}
            <Message text={dependent.detail} />
          </li>
        ))}
      </ul>
    </div>
  );
}
