import type { ReactNode } from 'react';
import type { FilterGroup, Layout } from '../../../../src/ui-contract';
import { useResources } from '../../api/queries';
import type { Resource } from '../../api/types';
import { ConditionPicker } from '../../filters/condition-picker';
import { FilterBuilder } from '../../filters/filter-builder';
import { knownName } from '../../filters/record-names';
import { append, finished, NO_FILTER } from '../../filters/tree';
import { filterWords } from '../../filters/words';
import { useTimeZone } from '../../session/time-zone';
import { AddDropdown } from '../controls/adders';
import { DetailedList, Part } from '../controls/detailed-list';
import { SettingBox } from '../controls/setting-box';
import { LONGEST_NAME } from '../controls/text-setting';
import { useSettings } from '../draft/setting';
import { SETTING_WORDS } from '../draft/words';

type QuickFilter = NonNullable<Layout['quick_filters']>[number];

const MOST = 12;

export function QuickFilters({ resource }: { readonly resource: Resource }): ReactNode {
  const [resources, zone] = [useResources(), useTimeZone()];
  const filters = useSettings(resource).setting<QuickFilter[]>(['quick_filters'], []);
  const wordsOf = (filter: FilterGroup): string =>
    filterWords(finished(filter), resource, resources, zone, knownName).slice(0, LONGEST_NAME).trim();
  /** Until it is given a name, it is called by what it does. */
  const refiltered = ({ label, filter_group: before }: QuickFilter, filter: FilterGroup): QuickFilter => ({
    label: label === '' || label === wordsOf(before) ? wordsOf(filter) : label,
    filter_group: filter,
  });
  return (
    <SettingBox
      title={SETTING_WORDS.quick_filters}
      setting={filters}
      hint="Buttons above the list, for everyday filters."
    >
      <DetailedList
        label={SETTING_WORDS.quick_filters}
        items={filters.value}
        onChange={filters.set}
        nameOf={() => 'New quick filter'}
        details={(item, change) => (
          <Part label="Shows the records">
            <FilterBuilder
              resource={resource}
              value={item.filter_group}
              onChange={(filter) => change(refiltered(item, filter))}
            />
          </Part>
        )}
        adder={(add) => (
          <AddDropdown label="Add a quick filter" room={[filters.value.length, MOST]}>
            {(close) => (
              <ConditionPicker
                resource={resource}
                onPick={(condition) => {
                  close();
                  add(refiltered({ label: '', filter_group: NO_FILTER }, append(NO_FILTER, condition)));
                }}
              />
            )}
          </AddDropdown>
        )}
      />
    </SettingBox>
  );
}
