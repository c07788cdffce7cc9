import { Checkbox, NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import { exponentOf, type MoneyFormat } from '../../../../src/ui-contract';
import type { Resource } from '../../api/types';
import { PropertyField } from '../../values/property-field';
import { UnitSelect } from './unit-select';

const WHOLE = 'whole';
const SCALES: Readonly<Record<string, string>> = {
  [WHOLE]: 'Whole units, such as euros',
  '2 places': 'Hundredths, such as cents',
  '3 places': 'Thousandths',
  '4 places': 'Ten-thousandths',
  '6 places': 'Millionths',
};

const NAMES = new Intl.DisplayNames(undefined, { type: 'currency' });
const CURRENCIES = Intl.supportedValuesOf('currency')
  .filter((code) => exponentOf(code) !== undefined)
  .map((code) => ({ value: code, label: `${code}: ${NAMES.of(code)}` }));

interface Props {
  readonly resource: Resource;
  readonly format: MoneyFormat;
  readonly isUnitFixed: boolean;
  readonly onChange: (format: MoneyFormat) => void;
}

export function MoneyOptions({ resource, format, isUnitFixed, onChange }: Props): ReactNode {
  const { scale, currency, currency_field: holder, fixed_scale: isFixed } = format;
  const unit = scale === undefined ? WHOLE : `${scale} places`;
  const unlisted = currency && !CURRENCIES.some(({ value }) => value === currency) ? [currency] : [];
  return (
    <>
      <UnitSelect
        units={{ ...SCALES, [unit]: SCALES[unit] ?? `With ${unit} after the point` }}
        value={unit}
        disabled={isUnitFixed}
        onChange={(next) => onChange({ ...format, scale: next === WHOLE ? undefined : parseInt(next) })}
      />
      {holder === undefined && (
        <NativeSelect
          size="xs"
          label="Currency"
          data={[{ value: '', label: 'None' }, ...unlisted, ...CURRENCIES]}
          value={currency ?? ''}
          disabled={isUnitFixed}
          onChange={({ target }) => onChange({ ...format, currency: target.value || undefined })}
        />
      )}
      {!isUnitFixed && (
        <PropertyField
          label={holder === undefined ? 'Or each record’s currency, from' : 'Each record’s currency, from'}
          resource={resource}
          value={holder}
          accepts={(found) =>
            found.kind === 'field' && ['text', 'enum'].includes(found.field.type) && !found.field.masked
          }
          onPick={(property) => onChange({ ...format, currency: undefined, currency_field: property })}
          onClear={() => onChange({ kind: 'money', scale })}
        />
      )}
      {holder !== undefined && scale !== undefined && (
        <Checkbox
          label="Also in currencies that have no cents, such as yen"
          checked={isFixed ?? false}
          disabled={isUnitFixed}
          onChange={({ target }) => onChange({ ...format, fixed_scale: target.checked || undefined })}
        />
      )}
    </>
  );
}
