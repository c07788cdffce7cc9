import { Button, Group, Modal, Stack } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { abandonSubmits } from '../api/idempotency';
import { ErrorNote } from './states';

interface Props {
  readonly title: string;
  /** The words on the button. */
  readonly action: string;
  readonly danger?: boolean;
  readonly disabled?: boolean;
  readonly width?: number;
  /** Whether closing it stops a submit that is on its way. Otherwise it cannot be closed until the answer comes. */
  readonly abortable?: boolean;
  /** The dialog closes when this succeeds. A failure is shown, and the form stays as it is. */
  readonly onSubmit: () => Promise<unknown>;
  readonly onClose: () => void;
  readonly children: ReactNode;
}

/** What has the focus or, since a menu is about to close, the button that opened it. */
export function opener(): Element | null {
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
  abortable = false,
  onSubmit,
  onClose,
  children,
}: Props): ReactNode {
  // A second click can come before the render that shows `isPending`.
  const isSending = useRef(false);
  const submit = useMutation({
    mutationFn: onSubmit,
    onSuccess: onClose,
    onSettled: () => (isSending.current = false),
  });
  const isLocked = submit.isPending && !abortable;
  const cancel = (): void => {
    if (abortable || !isSending.current) onClose();
  };
  const [source] = useState(opener);
  useEffect(() => () => (source as HTMLElement | null)?.focus(), [source]);
  useEffect(() => abandonSubmits, []);
  return (
    <Modal
      opened
      title={title}
      size={width}
      onClose={cancel}
      closeButtonProps={{ 'aria-label': 'Close', disabled: isLocked }}
      closeOnClickOutside={false}
      // Mantine's own Escape would close this from a picker, or from a dialog on top of it.
      closeOnEscape={false}
      onKeyDown={({ key, target }) => key === 'Escape' && !(target as Element).closest('[data-position]') && cancel()}
    >
      <form
        onSubmit={(event) => {
          event.preventDefault();
          if (event.target !== event.currentTarget || isSending.current) return;
          isSending.current = true;
          submit.mutate();
        }}
      >
        <Stack gap="md">
          {children}
          <Stack gap="sm" className="dialog-footer">
            <ErrorNote error={submit.error} />
            <Group justify="flex-end" gap="xs">
              <Button variant="default" disabled={isLocked} onClick={cancel}>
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
