import { Modal } from '@mantine/core';
import { type KeyboardEvent, type ReactNode, useEffect, useState } from 'react';
import { opener } from '../../kit/form-dialog';

interface Props {
  readonly title: string;
  readonly onClose: () => void;
  readonly children: ReactNode;
}

/** A dialog with nothing to submit. It may lie over another, and another over it. */
export function PlainDialog({ title, onClose, children }: Props): ReactNode {
  const [source] = useState(opener);
  useEffect(() => () => (source as HTMLElement | null)?.focus(), [source]);
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key !== 'Escape') return;
    // React passes a portal's events on to the dialogs beneath.
    event.stopPropagation();
    if (event.currentTarget.contains(event.target as Node)) onClose();
  };
  return (
    <Modal
      opened
      size={760}
      closeOnEscape={false}
      closeButtonProps={{ 'aria-label': 'Close' }}
      {...{ title, onClose, onKeyDown }}
    >
      {children}
    </Modal>
  );
}
