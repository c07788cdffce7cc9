import { ActionIcon, Menu } from '@mantine/core';
import { IconDots, IconTrash } from '@tabler/icons-react';
import type { ReactNode } from 'react';

interface Props {
  readonly label: string;
  readonly size?: 'sm';
  readonly children: ReactNode;
}

/** The three dots, and the `Menu.Item`s behind them. */
export function MoreMenu({ label, size, children }: Props): ReactNode {
  return (
    <Menu position="bottom-end">
      <Menu.Target>
        <ActionIcon size={size} aria-label={label}>
          <IconDots />
        </ActionIcon>
      </Menu.Target>
      <Menu.Dropdown miw={200} maw={280}>
        {children}
      </Menu.Dropdown>
    </Menu>
  );
}

export function DeleteItem(props: { readonly onClick: () => void; readonly children: string }): ReactNode {
  return <Menu.Item leftSection={<IconTrash />} c="var(--red)" {...props} />;
}
