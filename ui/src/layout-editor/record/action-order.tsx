import { IconBolt } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Resource } from '../../api/types';
import { actionsPath } from '../../routes/paths';
import { SortableList } from '../../sortable/sortable-list';
import type { Row } from '../../sortable/sortable-row';
import { Gone, Unseen } from '../controls/property-row';
import { SettingBox } from '../controls/setting-box';
import { useEditing } from '../draft/editing';
import { useSettings } from '../draft/setting';
import { SETTING_WORDS } from '../draft/words';

export function ActionOrder({ resource }: { readonly resource: Resource }): ReactNode {
  const { previewed } = useEditing();
  const { automatic, setting } = useSettings(resource);
  const all = automatic.actions.map(({ name }) => name);
  const order = setting(['actions'], all);
  const theirs = previewed?.resources.get(resource.name)?.actions ?? [];
  const row = (name: string): Row => {
    const label = resource.actions.find((action) => action.name === name)?.label;
    const content = (
      <>
        <IconBolt className="dim" />
        <span className="clip grow">{label}</span>
        {previewed && !theirs.some((action) => action.name === name) && <Unseen role={previewed.role} />}
      </>
    );
    return { label: label ?? name, content: label === undefined ? <Gone name={name} /> : content };
  };
  return (
    <SettingBox title={SETTING_WORDS.actions} setting={order} hint="Their order. Who may run each is set by the roles.">
      <SortableList
        label={SETTING_WORDS.actions}
        items={[...new Set([...order.value, ...all])]}
        fewest={Infinity}
        empty="There are none yet."
        onChange={order.set}
      >
        {row}
      </SortableList>
      {resource.manage.includes('actions') && (
        <Link className="quiet layout-add" href={actionsPath(resource.name)}>
          <IconBolt />
          Make or change an action
        </Link>
      )}
    </SettingBox>
  );
}
