import { NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import { type Layout, sortsOf } from '../../../../src/ui-contract';
import type { Resource } from '../../api/types';
import { defaultColumns } from '../../list/columns';
import { ColumnList, SortList } from '../controls/property-lists';
import { SettingBox } from '../controls/setting-box';
import { TextSetting } from '../controls/text-setting';
import { useSettings } from '../draft/setting';
import { SETTING_WORDS } from '../draft/words';
import { BareIdsHint, OwnColumnsNote } from './list-notes';
import { QuickFilters } from './quick-filters';

const UNFIT_FOR_A_NAME = ['json', 'array', 'boolean'];

export function ListSettings({ resource }: { readonly resource: Resource }): ReactNode {
  const { automatic, setting } = useSettings(resource);
  const labelField = setting(['label_field'], automatic.label_field ?? '');
  const columns = setting(['columns'], defaultColumns(automatic));
  const sort = setting<Layout['sort']>(['sort'], sortsOf(automatic.default_sort));
  const naming = resource.fields
    .filter(({ name, type }) => name === labelField.value || !UNFIT_FOR_A_NAME.includes(type))
    .map(({ name, label }) => ({ value: name, label }));
  const isListed = naming.some(({ value }) => value === labelField.value);
  return (
    <>
      <OwnColumnsNote resource={resource} />
      <TextSetting title={SETTING_WORDS.label} setting={setting(['label'], automatic.label)} />
      <SettingBox title={SETTING_WORDS.label_field} setting={labelField}>
        <NativeSelect
          size="xs"
          aria-label={SETTING_WORDS.label_field}
          data={isListed ? naming : [{ value: labelField.value, label: 'Their key' }, ...naming]}
          value={labelField.value}
          onChange={({ target }) => labelField.set(target.value)}
        />
      </SettingBox>
      <SettingBox title={SETTING_WORDS.columns} setting={columns}>
        <ColumnList label={SETTING_WORDS.columns} resource={resource} value={columns.value} onChange={columns.set} />
        <BareIdsHint resource={resource} />
      </SettingBox>
      <SettingBox title={SETTING_WORDS.sort} setting={sort}>
        <SortList label={SETTING_WORDS.sort} resource={resource} value={sortsOf(sort.value)} onChange={sort.set} />
      </SettingBox>
      <QuickFilters resource={resource} />
    </>
  );
}
