import type { ReactNode } from 'react';
import { nounOf } from '../changes/kinds';
import { PlainDialog } from '../changes/plain-dialog';
import { History } from './history';

interface Props {
  readonly kind: string;
  readonly name: string;
  /** Called after an undo or a restore. */
  readonly onChanged?: () => void;
  readonly onClose: () => void;
}

/** The history of one entry of the registry, which may have been deleted. */
export function HistoryDialog({ kind, name, onChanged, onClose }: Props): ReactNode {
  return (
    <PlainDialog title={`History of this ${nounOf(kind)}`} onClose={onClose}>
      <History of={{ kind, name }} onChanged={onChanged} />
    </PlainDialog>
  );
}
