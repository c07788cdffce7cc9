import { IconChevronDown, IconChevronRight } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { MenuIcon } from '../kit/menu-icon';
import { formatNumber } from '../values/numbers';

interface Props {
  readonly label: string;
  readonly icon?: string;
  readonly size: number;
  readonly isOpen: boolean;
  readonly onToggle: () => void;
  /** Called only while it is open, since a thousand links would take a while to draw. */
  readonly children: () => ReactNode;
}

export function MenuGroup({ label, icon, size, isOpen, onToggle, children }: Props): ReactNode {
  return (
    <div>
      <button type="button" className="nav-item nav-group" aria-expanded={isOpen} onClick={onToggle}>
        {isOpen ? <IconChevronDown /> : <IconChevronRight />}
        {icon && <MenuIcon name={icon} />}
        <span className="clip grow" title={label}>
          {label}
        </span>
        {!isOpen && <span className="nav-size figures">{formatNumber(size)}</span>}
      </button>
      {isOpen && <div className="nav-members">{children()}</div>}
    </div>
  );
}
