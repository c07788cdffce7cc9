import { IconPointFilled } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { MENU_ICONS } from '../../../../src/ui-contract';
import { Dropdown } from '../../kit/dropdown';
import { MenuIcon } from '../../kit/menu-icon';
import { OptionList } from '../../kit/option-list';
import { choiceLabel } from '../../values/choice';

interface Props {
  /** What the icon is for. */
  readonly label: string;
  readonly value: string | undefined;
  readonly onChange: (icon: string | undefined) => void;
}

const faceOf = (icon: string | undefined): ReactNode =>
  icon ? <MenuIcon name={icon} /> : <IconPointFilled className="layout-no-icon" />;
const wordsOf = (icon: string | undefined): string => choiceLabel(icon?.replaceAll('-', '_') ?? 'none');

export function IconPicker({ label, value, onChange }: Props): ReactNode {
  return (
    <Dropdown
      className="sortable-button layout-icon"
      title="Choose an icon"
      aria-label={`Icon of ${label}: ${wordsOf(value)}`}
      label={faceOf(value)}
    >
      {(close) => (
        <OptionList
          placeholder="Find an icon…"
          options={[undefined, ...MENU_ICONS].map((icon) => ({
            id: icon ?? '',
            label: wordsOf(icon),
            icon: faceOf(icon),
            checked: icon === value,
            onPick() {
              close();
              onChange(icon);
            },
          }))}
        />
      )}
    </Dropdown>
  );
}
