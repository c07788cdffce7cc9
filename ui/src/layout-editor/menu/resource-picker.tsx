import type { ReactNode } from 'react';
import type { Resource } from '../../api/types';
import { type Option, OptionList } from '../../kit/option-list';
import { IfUnseen } from '../controls/property-row';

const MOST_SHOWN = 100;

interface Props {
  readonly resources: readonly Resource[];
  readonly asideOf?: (resource: Resource) => string | undefined;
  readonly onPick: (resource: Resource) => void;
}

/** Finds one among a thousand, by its label or its table's name. Join tables and the like come last. */
export function ResourcePicker({ resources, asideOf, onPick }: Props): ReactNode {
  const options = (search: string): Option[] => {
    const wanted = search.trim().toLowerCase();
    const rankOf = ({ label, name, presentation }: Resource): number => {
      const texts = [label.toLowerCase(), name.toLowerCase()];
      const fit = texts.includes(wanted) ? 0 : texts.some((text) => text.startsWith(wanted)) ? 1 : 2;
      return fit + (presentation.in_menu ? 0 : 0.5);
    };
    return resources
      .filter(({ label, name }) => `${label}\n${name}`.toLowerCase().includes(wanted))
      .sort((a, b) => rankOf(a) - rankOf(b) || (wanted ? a.label.length - b.label.length : 0))
      .slice(0, MOST_SHOWN)
      .map((one) => ({
        id: one.name,
        label: one.label,
        aside: (
          <span className="inline">
            {asideOf?.(one)}
            <IfUnseen resource={one} />
          </span>
        ),
        onPick: () => onPick(one),
      }));
  };
  return <OptionList placeholder="Find a resource…" options={options} />;
}
