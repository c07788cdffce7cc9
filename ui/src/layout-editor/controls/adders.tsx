import { IconPlus } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Dropdown } from '../../kit/dropdown';

interface Props {
  readonly label: string;
  /** For a screen reader, where several have one label. */
  readonly to?: string;
  /** How many there are, and how many there may be. */
  readonly room?: readonly [used: number, most: number];
}

const faceOf = (label: string): ReactNode => (
  <>
    <IconPlus />
    {label}
  </>
);

const fullWords = ([used, most]: NonNullable<Props['room']> = [0, Infinity]): string | undefined =>
  used >= most ? `There is room for ${most} at most.` : undefined;

export function AddButton({ label, room, onClick }: Props & { readonly onClick: () => void }): ReactNode {
  const full = fullWords(room);
  return full ? (
    <p className="layout-hint">{full}</p>
  ) : (
    <button type="button" className="quiet layout-add" onClick={onClick}>
      {faceOf(label)}
    </button>
  );
}

/** Opens a picker. */
export function AddDropdown({
  label,
  to,
  room,
  children,
}: Props & { readonly children: (close: () => void) => ReactNode }): ReactNode {
  const full = fullWords(room);
  return (
    <Dropdown className="quiet layout-add" width={300} aria-label={to && `${label} to ${to}`} label={faceOf(label)}>
      {full ? () => <p className="layout-full">{full}</p> : children}
    </Dropdown>
  );
}
