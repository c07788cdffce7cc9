import type { ReactNode } from 'react';
import type { Remark } from '../../../../src/ui-contract';
import { Message } from '../../kit/states';

export function Remarks({
  label,
  remarks,
}: {
  readonly label: string;
  readonly remarks: readonly Remark[];
}): ReactNode {
  return (
    <ul className="config-stack" aria-label={label}>
      {remarks.map(({ line, column, detail, hint = '' }, index) => (
        <li key={index}>
          <b>
            Line {line}, column {column}.
          </b>{' '}
          <Message text={`${detail} ${hint}`} />
        </li>
      ))}
    </ul>
  );
}
