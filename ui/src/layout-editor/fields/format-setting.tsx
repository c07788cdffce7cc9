import { NativeSelect, TextInput } from '@mantine/core';
import type { ReactNode } from 'react';
import { convertingFormat, type Format, suitsField } from '../../../../src/ui-contract';
import type { Field, Resource } from '../../api/types';
import { isAdmin, useUser } from '../../session/user';
import { quantityOf, quantityWords } from '../../values/quantities';
import { SettingBox } from '../controls/setting-box';
import { useEditing } from '../draft/editing';
import { useSettings } from '../draft/setting';
import { AS_STORED, FORMAT_WORDS, SETTING_WORDS } from '../draft/words';
import { LabelOptions } from './label-options';
import { MoneyOptions } from './money-options';
import { UnitSelect } from './unit-select';

type Kind = Format['kind'];

const KINDS = Object.keys(FORMAT_WORDS) as Kind[];
const SAMPLE = '1250';

const PERCENT_UNITS = {
  percent: 'Percent: 20 is 20%',
  fraction: 'A fraction: 0.2 is 20%',
  basis_points: 'Basis points: 2000 is 20%',
};
const DURATION_UNITS = {
  milliseconds: 'Milliseconds',
  seconds: 'Seconds',
  minutes: 'Minutes',
  hours: 'Hours',
  days: 'Days',
};

function newFormat(kind: Kind): Format {
  switch (kind) {
    case 'percent':
      return { kind, unit: 'percent' };
    case 'duration':
      return { kind, unit: 'seconds' };
    case 'labels':
      return { kind, names: {} };
    case 'file':
    case 'image':
      return { kind, holds: 'url' };
    default:
      return { kind };
  }
}

interface Props {
  readonly resource: Resource;
  /** As it is with no layout. */
  readonly field: Field;
}

interface OptionsProps extends Props {
  readonly format: Format;
  readonly isUnitFixed: boolean;
  readonly onChange: (format: Format) => void;
}

function Options({ format, ...props }: OptionsProps): ReactNode {
  const { isUnitFixed, onChange } = props;
  switch (format.kind) {
    case 'labels':
      return <LabelOptions {...props} format={format} />;
    case 'money':
      return <MoneyOptions {...props} format={format} />;
    case 'percent':
      return (
        <UnitSelect
          units={PERCENT_UNITS}
          value={format.unit}
          disabled={isUnitFixed}
          onChange={(unit) => onChange({ ...format, unit })}
        />
      );
    case 'duration':
      return (
        <UnitSelect units={DURATION_UNITS} value={format.unit} onChange={(unit) => onChange({ ...format, unit })} />
      );
    case 'code':
      return (
        <TextInput
          size="xs"
          label="Language"
          placeholder="Such as sql or json"
          value={format.language ?? ''}
          onChange={({ target }) => onChange({ ...format, language: target.value.trim() || undefined })}
        />
      );
    default:
      return null;
  }
}

export function FormatSetting({ resource, field }: Props): ReactNode {
  const [user, { role }] = [useUser(), useEditing()];
  const setting = useSettings(resource).setting(['fields', field.name, 'format'], field.format ?? null);
  const { value: format, inherited, automatic } = setting;
  const kinds = KINDS.filter((kind) => kind === format?.kind || suitsField(kind, field));
  const holdsFile = automatic !== null && 'holds' in automatic && automatic.holds !== 'url';
  if (holdsFile || (kinds.length === 0 && setting.origin !== 'own')) return null;

  // People type amounts in the unit that they see, so a wrong one would have them store wrong amounts.
  const isUnitFixed = !isAdmin(user) || role !== undefined;
  const hasCurrency = format?.kind === 'money' && (format.currency ?? format.currency_field) !== undefined;
  const isKindFixed =
    isUnitFixed && (hasCurrency || convertingFormat({ ...field, format: format ?? undefined }) !== undefined);
  const choose = (kind: Kind | ''): void =>
    setting.set(kind === '' ? null : ([inherited, automatic].find((one) => one?.kind === kind) ?? newFormat(kind)));
  const hasUnit = format?.kind === 'money' || format?.kind === 'percent';
  const isQuantity = hasUnit || format?.kind === 'duration' || format?.kind === 'bytes';
  return (
    <SettingBox title={SETTING_WORDS.format} setting={setting}>
      <div className="layout-options">
        <NativeSelect
          size="xs"
          aria-label={SETTING_WORDS.format}
          data={[{ value: '', label: AS_STORED }, ...kinds.map((value) => ({ value, label: FORMAT_WORDS[value] }))]}
          value={format?.kind ?? ''}
          disabled={isKindFixed}
          onChange={({ target }) => choose(target.value as Kind | '')}
        />
        {format && <Options {...{ resource, field, format, isUnitFixed }} onChange={setting.set} />}
        {isQuantity && (
          <p className="layout-hint">
            A stored {SAMPLE} is shown as{' '}
            <b>
              {quantityWords(
                quantityOf(
                  SAMPLE,
                  format,
                  format.kind === 'money' ? (format.currency ?? (format.currency_field && 'EUR')) : undefined,
                ),
              )}
            </b>
            .
            {hasUnit &&
              isUnitFixed &&
              ' Only an administrator can change the unit or the currency, in the layout for everyone.'}
          </p>
        )}
      </div>
    </SettingBox>
  );
}
