import { useIsFetching } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { type FirstRows, type Layout, sortsOf } from '../../../../src/ui-contract';
import { useResources } from '../../api/queries';
import type { Resource } from '../../api/types';
import { OptionList } from '../../kit/option-list';
import { defaultColumns } from '../../list/columns';
import { screenOf } from '../../record/state/use-screen';
import { AddDropdown } from '../controls/adders';
import { DetailedList, FilterPart, Part } from '../controls/detailed-list';
import { ColumnList, SortList } from '../controls/property-lists';
import { markUnseen } from '../controls/property-row';
import { SettingBox } from '../controls/setting-box';
import { useOpened } from '../draft/opened';
import { type Setting, useSettings } from '../draft/setting';
import { propertyWords, SETTING_WORDS, targetOf } from '../draft/words';

type Related = NonNullable<Layout['related']>[number];

const MOST = 20;
/** As many as a record's page shows by itself. */
const FIRST_LISTS = 4;
const FIRST_COLUMNS = 5;

interface DetailsProps {
  readonly owner: Resource;
  readonly list: Related;
  readonly onChange: (list: Related) => void;
}

/** The lists on the page beside the panel. Without a layout, the server chooses them and their columns for each record. */
function useListsOnScreen(resource: Resource): readonly FirstRows[] {
  const { key } = useOpened();
  // Draws the panel again once the page has been read again.
  useIsFetching({ queryKey: ['data', resource.name, 'screen'] });
  const { related = [], lists = [] } = (key === undefined ? undefined : screenOf({ resource, key })) ?? {};
  return related.flatMap(({ relation }) => lists.filter((list) => list.relation === relation && list.data.length > 0));
}

function Details({ owner, list, onChange }: DetailsProps): ReactNode {
  const resources = useResources();
  const target = targetOf(resources, owner, list.relation);
  const { setting } = useSettings(target ?? owner);
  const onScreen = useListsOnScreen(owner).find(({ relation }) => relation === list.relation)?.columns;
  if (!target) return null;
  const leadsBack = (name: string): boolean =>
    target.name !== owner.name && targetOf(resources, target, name)?.name === owner.name;
  const usual = setting(['columns'], defaultColumns(target)).value.filter((name) => !leadsBack(name));
  return (
    <>
      <Part label={SETTING_WORDS.columns}>
        <ColumnList
          label={`Columns of ${target.label}`}
          resource={target}
          value={list.columns ?? onScreen ?? usual.slice(0, FIRST_COLUMNS)}
          onChange={(columns) => onChange({ ...list, columns })}
        />
      </Part>
      <Part label={SETTING_WORDS.sort}>
        <SortList
          label={`Order of ${target.label}`}
          resource={target}
          value={sortsOf(list.sort)}
          onChange={(sort) => onChange({ ...list, sort: sort.length > 0 ? sort : undefined })}
        />
      </Part>
      <FilterPart
        resource={target}
        value={list.filter_group}
        onChange={(filter) => onChange({ ...list, filter_group: filter })}
      />
    </>
  );
}

export function RelatedLists({ resource }: { readonly resource: Resource }): ReactNode {
  const resources = useResources();
  const { automatic, setting } = useSettings(resource);
  const startingWith = (relations: readonly string[]): Setting<Related[]> =>
    setting<Related[]>(
      ['related'],
      relations.map((relation) => ({ relation })),
    );
  const usual = startingWith(automatic.presentation.related.slice(0, FIRST_LISTS));
  const onScreen = useListsOnScreen(resource).map(({ relation }) => relation);
  const lists = usual.origin === 'automatic' && onScreen.length > 0 ? startingWith(onScreen) : usual;
  const many = resource.relations.filter(({ kind }) => kind === 'many');
  if (many.length === 0 && lists.value.length === 0) return null;
  return (
    <SettingBox title={SETTING_WORDS.related} setting={lists} hint="The others stay one click away, below these.">
      <DetailedList
        label={SETTING_WORDS.related}
        items={lists.value}
        onChange={lists.set}
        nameOf={({ relation }) => propertyWords(resources, resource, relation)}
        details={(list, change) => <Details owner={resource} list={list} onChange={change} />}
        adder={(add) => (
          <AddDropdown label="Add a related list" room={[lists.value.length, MOST]}>
            {(close) => (
              <OptionList
                placeholder="Add a related list…"
                options={many
                  .filter(({ name }) => !lists.value.some(({ relation }) => relation === name))
                  .map(({ name, label }) => ({
                    id: name,
                    label,
                    aside: markUnseen(resource, [name]),
                    onPick() {
                      close();
                      add({ relation: name });
                    },
                  }))}
              />
            )}
          </AddDropdown>
        )}
      />
    </SettingBox>
  );
}
