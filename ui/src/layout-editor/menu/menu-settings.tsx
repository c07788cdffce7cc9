import { Button, Checkbox } from '@mantine/core';
import { type ReactNode, useMemo, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import type { Menu } from '../../../../src/ui-contract';
import { type Resources, useResources } from '../../api/queries';
import { groupsOf } from '../../routes/menu';
import type { Row } from '../../sortable/sortable-row';
import { AddDropdown } from '../controls/adders';
import { GroupedList } from '../controls/grouped-list';
import { Gone, Unseen } from '../controls/property-row';
import { SettingBox } from '../controls/setting-box';
import { useEditing } from '../draft/editing';
import { menuSetting } from '../draft/setting';
import { SETTING_WORDS } from '../draft/words';
import { IconPicker } from './icon-picker';
import { ResourcePicker } from './resource-picker';

type Group = Menu['groups'][number];
type Item = Group['items'][number];

const MOST_GROUPS = 100;
const MAIN_GROUP = 'Main';
/** A menu with more than this is quicker to begin again than to prune. */
const LONG = 8;

function automaticMenu(resources: Resources): Menu {
  const groups = groupsOf([...resources.values()].filter(({ presentation }) => presentation.in_menu)).map((group) => ({
    label: group.label ?? MAIN_GROUP,
    items: group.resources.map(({ name }) => ({ resource: name })),
  }));
  // The groups that do not fit stay as they are, below the others.
  return { groups: groups.slice(0, MOST_GROUPS), only_listed: groups.length <= MOST_GROUPS || undefined };
}

export function MenuSettings(): ReactNode {
  const editing = useEditing();
  const resources = useResources();
  const automatic = useMemo(() => automaticMenu(editing.automaticForRole), [editing.automaticForRole]);
  const menu = menuSetting(editing, automatic);
  const { groups, only_listed: isOnlyListed = false } = menu.value;
  const { previewed } = editing;
  const [starts, setStarts] = useState(0);
  const box = useRef<HTMLDivElement>(null);
  const places = new Map(
    groups.flatMap((group) => group.items.map((item) => [item.resource, { group, item }] as const)),
  );

  const startAfresh = (): void => {
    flushSync(() => {
      setStarts(starts + 1);
      menu.set({ groups: [{ label: MAIN_GROUP, items: [] }], only_listed: true });
    });
    const adder = box.current?.querySelector<HTMLElement>('.layout-members-footer button');
    adder?.focus();
    adder?.click();
  };
  const row = (item: Item, change: (item: Item) => void): Row => {
    const label = resources.get(item.resource)?.label;
    if (label === undefined) return { label: item.resource, content: <Gone name={item.resource} /> };
    const content = (
      <>
        <IconPicker label={label} value={item.icon} onChange={(icon) => change({ ...item, icon })} />
        <span className="clip grow" title={label}>
          {label}
        </span>
        {previewed && !previewed.resources.has(item.resource) && <Unseen role={previewed.role} />}
      </>
    );
    return { label, content };
  };
  return (
    <SettingBox title={SETTING_WORDS.groups} setting={menu}>
      <div ref={box} className="layout-options">
        {places.size > LONG && (
          <div className="layout-offer">
            <span className="grow">Does the team need only a few of these?</span>
            <Button variant="default" onClick={startAfresh}>
              Start a short menu
            </Button>
          </div>
        )}
        <Checkbox
          label="Put everything else out of the way"
          description="People still find it under More tables."
          checked={isOnlyListed}
          onChange={({ target }) => menu.set({ groups, only_listed: target.checked || undefined })}
        />
        <GroupedList<Group, Item>
          key={starts}
          label={SETTING_WORDS.groups}
          noun="group"
          most={MOST_GROUPS}
          groups={groups}
          onChange={(next) => menu.set({ ...menu.value, groups: next })}
          itemsOf={({ items }) => items}
          withItems={(group, items) => ({ ...group, items })}
          row={row}
          tools={(group, change) => (
            <IconPicker
              label={`the group ${group.label}`}
              value={group.icon}
              onChange={(icon) => change({ ...group, icon })}
            />
          )}
          footer={(group, take) => (
            <AddDropdown label="Add resources" to={group.label}>
              {() => (
                <ResourcePicker
                  resources={[...resources.values()].filter(({ name }) => places.get(name)?.group !== group)}
                  asideOf={({ name }) => places.get(name)?.group.label}
                  onPick={({ name }) => take(places.get(name)?.item ?? { resource: name })}
                />
              )}
            </AddDropdown>
          )}
        />
      </div>
    </SettingBox>
  );
}
