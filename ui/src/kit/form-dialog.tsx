import { Button, Group, Modal, Stack } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useEffect, useState } from 'react';
import { ErrorNote } from './states';

interface Props {
  readonly title: string;
  /** The words on the button. */
  readonly action: string;
  readonly danger?: boolean;
  readonly disabled?: boolean;
  readonly width?: number;
  /** The dialog closes when this succeeds. A failure is shown, and the form stays as it is. */
  readonly onSubmit: () => Promise<unknown>;
  readonly onClose: () => void;
  readonly children: ReactNode;
}

/** What has the focus or, since a menu is about to close, the button that opened it. */
function opener(): Element | null {
  const button = document.activeElement?.closest('[role=menu]')?.getAttribute('aria-labelledby');
  return button ? document.getElementById(button) : document.activeElement;
}

/** A form, or a question, in a dialog. It is open for as long as it is rendered. */
export function FormDialog({
  title,
  action,
  danger,
  disabled,
  width = 460,
  onSubmit,
  onClose,
  children,
}: Props): ReactNode {
  const submit = useMutation({ mutationFn: onSubmit, onSuccess: onClose });
  const [source] = useState(opener);
  useEffect(() => () => (source as HTMLElement | null)?.focus(), [source]);
  return (
    <Modal
      opened
      title={title}
      size={width}
      onClose={onClose}
      closeOnClickOutside={false}
      // Mantine's own Escape would close this from a picker, or from a dialog on top of it.
      closeOnEscape={false}
      onKeyDown={({ key, target }) => key === 'Escape' && !(target as Element).closest('[data-position]') && onClose()}
    >
      <form
        onSubmit={(event) => {
          event.preventDefault();
          if (event.target === event.currentTarget) submit.mutate();
        }}
      >
        <Stack gap="md">
          {children}
          <Stack gap="sm" className="dialog-footer">
            <ErrorNote error={submit.error} />
            <Group justify="flex-end" gap="xs">
              <Button variant="default" onClick={onClose}>
                Cancel
              </Button>
              <Button type="submit" color={danger ? 'red.9' : undefined} disabled={disabled} loading={submit.isPending}>
                {action}
              </Button>
            </Group>
          </Stack>
        </Stack>
      </form>
    </Modal>
  );
}
