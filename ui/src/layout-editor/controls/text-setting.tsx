import { Textarea, TextInput } from '@mantine/core';
import type { ChangeEvent, ReactNode } from 'react';
import type { Setting } from '../draft/setting';
import { SettingBox } from './setting-box';

export const LONGEST_NAME = 100;
const LONGEST_HELP = 1000;

interface Props {
  readonly title: string;
  readonly setting: Setting<string>;
  readonly isLong?: boolean;
}

/** Left empty, it goes back to what it inherits. */
export function TextSetting({ title, setting, isLong }: Props): ReactNode {
  const input = {
    size: 'xs',
    'aria-label': title,
    value: setting.value,
    placeholder: setting.inherited,
    onChange: ({ target }: ChangeEvent<HTMLInputElement | HTMLTextAreaElement>) => setting.set(target.value),
  };
  return (
    <SettingBox title={title} setting={setting}>
      {isLong ? (
        <Textarea {...input} rows={2} maxLength={LONGEST_HELP} />
      ) : (
        <TextInput {...input} maxLength={LONGEST_NAME} />
      )}
    </SettingBox>
  );
}
