import type { ReactNode } from 'react';
import type { ConfigComparison } from '../../../../src/ui-contract';
import { Message } from '../../kit/states';
import { nounOf } from './kinds';

export function Dependents({ dependents }: Pick<ConfigComparison, 'dependents'>): ReactNode {
  return (
    <div className="note" data-tone="amber" role="alert">
      <ul className="config-stack">
        {dependents.map(({ kind, label, detail }, index) => (
          <li key={index}>
            <b>
              This would break the {nounOf(kind)} “{label}”.
            </b>{' '}
            <Message text={detail} />
          </li>
        ))}
      </ul>
    </div>
  );
}
