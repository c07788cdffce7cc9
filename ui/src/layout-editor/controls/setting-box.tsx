import { Menu } from '@mantine/core';
import { IconAlertTriangle, IconChevronDown } from '@tabler/icons-react';
import { type ReactNode, useId, useRef } from 'react';
import { Message } from '../../kit/states';
import { useEditing } from '../draft/editing';
import { isSame } from '../draft/json';
import type { Setting } from '../draft/setting';

const LIST = new Intl.ListFormat('en-GB');

export function FlawNote({ detail, onRemove }: { readonly detail: string; readonly onRemove: () => void }): ReactNode {
  return (
    <div className="note layout-flaw" data-tone="amber">
      <IconAlertTriangle />
      <span className="grow">
        <Message text={detail} />
      </span>
      <button type="button" className="quiet" onClick={onRemove}>
        Remove it
      </button>
    </div>
  );
}

interface Props<Value> {
  readonly title: string;
  readonly setting: Setting<Value>;
  readonly hint?: string;
  readonly children: ReactNode;
}

/** Says where the setting's value comes from, and offers the ways back. */
function Origin<Value>({ title, setting }: Pick<Props<Value>, 'title' | 'setting'>): ReactNode {
  const { role } = useEditing();
  const { origin, hasDefault, automatic, value } = setting;
  const words = { automatic: 'Automatic', default: 'As for everyone', own: role ? `Only for ${role}` : 'Customised' }[
    origin
  ];
  const mayCopy = hasDefault && !isSame(value, automatic);
  return (
    <Menu position="bottom-end">
      <Menu.Target>
        <button
          type="button"
          className="quiet layout-origin"
          data-on={origin === 'own' || undefined}
          aria-label={`${title}: ${words}`}
        >
          <span className="clip">{words}</span>
          <IconChevronDown />
        </button>
      </Menu.Target>
      <Menu.Dropdown>
        {hasDefault && (
          <Menu.Item disabled={origin !== 'own'} onClick={setting.reset}>
            Reset to what everyone has
          </Menu.Item>
        )}
        <Menu.Item
          disabled={hasDefault ? !mayCopy : origin !== 'own'}
          onClick={hasDefault ? () => setting.set(automatic) : setting.reset}
        >
          Reset to automatic
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}

/** The frame of one setting. */
export function SettingBox<Value>({ title, setting, hint, children }: Props<Value>): ReactNode {
  const id = useId();
  const box = useRef<HTMLDivElement>(null);
  const { flaws, exceptions } = setting;
  return (
    <div ref={box} className="layout-setting" role="group" aria-labelledby={id} tabIndex={-1}>
      <div className="layout-setting-head">
        <h3 id={id}>{title}</h3>
        <Origin title={title} setting={setting} />
      </div>
      {hint && <p className="layout-hint">{hint}</p>}
      {flaws.map((flaw) => (
        <FlawNote
          key={flaw.path.join()}
          detail={flaw.detail}
          onRemove={() => {
            box.current?.focus();
            setting.mend(flaw);
          }}
        />
      ))}
      {children}
      {exceptions.length > 0 && <p className="layout-hint">This is set differently for {LIST.format(exceptions)}.</p>}
    </div>
  );
}
