import { NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import { SELF } from '../../../../src/ui-contract';
import { useRows } from '../../api/queries';
import type { Field, Resource } from '../../api/types';
import { named } from '../../filters/record-names';
import { ErrorNote } from '../../kit/states';
import { toneOf } from '../../values/choice';
import { SettingBox } from '../controls/setting-box';
import { useSettings } from '../draft/setting';
import { SETTING_WORDS } from '../draft/words';
import { ColorSelect, type Labels } from './color-select';

const MOST = 30;
const LOOKS = [
  { value: '', label: 'A link' },
  { value: 'labels', label: 'A coloured label' },
];

interface ColorsProps {
  readonly target: Resource;
  readonly format: Labels;
  readonly onChange: (format: Labels) => void;
}

function Colors({ target, format, onChange }: ColorsProps): ReactNode {
  const { data, error } = useRows(target.name, { fields: [SELF], pagination: { per_page: MOST } });
  return (
    <>
      {data?.data.map(named).map(({ id, label }) => (
        <div key={id} className="layout-pair layout-color">
          <span>
            <span className="badge clip" data-tone={toneOf(id, format, label)} title={label}>
              {label}
            </span>
          </span>
          <ColorSelect value={id} name={label} {...{ format, onChange }} />
        </div>
      ))}
      {data?.meta.next_cursor && <p className="layout-hint">Only the first {MOST} can be given a colour here.</p>}
      <ErrorNote error={error} />
    </>
  );
}

interface Props {
  readonly resource: Resource;
  /** The one that holds the reference, as it is with no layout. */
  readonly field: Field;
  readonly target: Resource;
}

/** A state that is kept in a table of its own. Its names are the records', and its colours are a format of its key field. */
export function ReferenceColors({ resource, field, target }: Props): ReactNode {
  const setting = useSettings(resource).setting(['fields', field.name, 'format'], field.format ?? null);
  const { value: format, inherited } = setting;
  const [labels, link] =
    inherited?.kind === 'labels' ? [inherited, null] : [{ kind: 'labels', names: {} } as const, inherited];
  return (
    <SettingBox title={SETTING_WORDS.format} setting={setting}>
      <div className="layout-options">
        <NativeSelect
          size="xs"
          aria-label={SETTING_WORDS.format}
          data={LOOKS}
          value={format?.kind === 'labels' ? 'labels' : ''}
          onChange={(event) => setting.set(event.target.value ? labels : link)}
        />
        {format?.kind === 'labels' && <Colors target={target} format={format} onChange={setting.set} />}
      </div>
    </SettingBox>
  );
}
