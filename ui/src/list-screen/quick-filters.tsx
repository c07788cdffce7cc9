import type { ReactNode } from 'react';
import { type Filter, type FilterGroup, isGroup, propertyName, toGroup } from '../../../src/ui-contract';
import { BLANK } from '../list/list-state';
import { writeAddress } from '../list/list-url';
import type { List } from '../list/use-list';

const partsOf = (group: FilterGroup): readonly Filter[] => (group.conditional === 'and' ? group.expressions : [group]);

/** As the URL writes it, so that a condition is still known once it has been there. */
const keyOf = (filter: Filter): string => writeAddress({ state: { ...BLANK, filter: toGroup(filter) } });

function propertiesOf(filter: Filter): string[] {
  return isGroup(filter) ? filter.expressions.flatMap(propertiesOf) : [propertyName(filter.property)];
}

/** A layout's one-click filters. Each adds its conditions to the list's own, so links, views and exports have them too. */
export function QuickFilters({ list: { resource, state, change } }: { readonly list: List }): ReactNode {
  const present = partsOf(state.filter);
  const toggles = (resource.presentation.quick_filters ?? []).map(({ label, filter_group: filter }) => {
    const keys = partsOf(filter).map(keyOf);
    const isOn = keys.length > 0 && keys.every((key) => present.map(keyOf).includes(key));
    return { label, filter, keys, isOn, subject: [...new Set(propertiesOf(filter))].sort().join() };
  });
  if (toggles.length === 0) return null;
  const toggle = (pressed: (typeof toggles)[number]): void => {
    // "Open" and "Closed" together would find nothing, so one takes the other's place.
    const ended = toggles.filter(
      (one) => one === pressed || (!pressed.isOn && one.isOn && one.subject === pressed.subject),
    );
    const kept = present.filter((part) => !ended.some(({ keys }) => keys.includes(keyOf(part))));
    change({
      filter: { conditional: 'and', expressions: pressed.isOn ? kept : [...kept, ...partsOf(pressed.filter)] },
    });
  };
  return (
    <div className="quick-toggles" role="group" aria-label="Quick filters">
      {toggles.map((one, at) => (
        <button key={at} type="button" className="clip" aria-pressed={one.isOn} onClick={() => toggle(one)}>
          {one.label}
        </button>
      ))}
    </div>
  );
}
