import { Popover } from '@mantine/core';
import { useUncontrolled } from '@mantine/hooks';
import type { ComponentProps, ReactNode } from 'react';

interface Props extends Omit<ComponentProps<'button'>, 'children'> {
  readonly label: ReactNode;
  readonly width?: number;
  readonly opened?: boolean;
  readonly onOpenChange?: (opened: boolean) => void;
  readonly children: (close: () => void) => ReactNode;
}

/** A panel keeps the side that it opened on, so one that then grows, as its options load, slides over its button. */
const ON_SCREEN = { shift: { crossAxis: true, limiter: undefined } };

/** A button, and the panel that it opens. */
export function Dropdown({
  label,
  width = 260,
  opened,
  onOpenChange,
  children,
  className = 'quiet',
  ...button
}: Props): ReactNode {
  const [isOpen, setOpen] = useUncontrolled({ value: opened, finalValue: false, onChange: onOpenChange });
  return (
    <Popover opened={isOpen} onChange={setOpen} width={width} middlewares={ON_SCREEN}>
      <Popover.Target>
        <button type="button" className={className} {...button} onClick={() => setOpen(!isOpen)}>
          {label}
        </button>
      </Popover.Target>
      <Popover.Dropdown p={0}>{children(() => setOpen(false))}</Popover.Dropdown>
    </Popover>
  );
}
