import { NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import { type Figure, MEASURE_FUNCTIONS, type MeasureFunction } from '../../../../src/ui-contract';
import { useResources } from '../../api/queries';
import type { Field, Resource } from '../../api/types';
import { FUNCTION_WORDS } from '../../charts/words';
import { isShowable } from '../../list/columns';
import { type Found, isQuantity } from '../../values/properties';
import { PropertyField } from '../../values/property-field';
import { PropertyPicker } from '../../values/property-picker';
import { AddDropdown } from '../controls/adders';
import { DetailedList, FilterPart } from '../controls/detailed-list';
import { SettingBox } from '../controls/setting-box';
import { useSettings } from '../draft/setting';
import { figureWords, SETTING_WORDS, targetOf } from '../draft/words';

const MOST = 8;

function canMeasure(measure: MeasureFunction, field: Field, owner: Resource): boolean {
  const isTime = ['date', 'timestamp'].includes(field.type);
  const suits = isQuantity(field, owner) || (isTime && (measure === 'min' || measure === 'max'));
  return suits && !field.masked && field.kind !== 'virtual';
}

const isToMany = (found: Found): boolean =>
  found.kind === 'relation' && found.relation.kind === 'many' && found.hops.length === 0;

interface DetailsProps {
  readonly target: Resource;
  readonly figure: Figure;
  readonly onChange: (figure: Figure) => void;
}

function Details({ target, figure, onChange }: DetailsProps): ReactNode {
  const { function: measure = 'count', property } = figure;
  const fieldsFor = (one: MeasureFunction): string[] =>
    target.fields.flatMap((field) => (canMeasure(one, field, target) ? field.name : []));
  const choose = (next: MeasureFunction): void => {
    const fields = next === 'count' ? [] : fieldsFor(next);
    onChange({ ...figure, function: next, property: fields.find((name) => name === property) ?? fields[0] });
  };
  return (
    <>
      <div className="layout-pair">
        <NativeSelect
          size="xs"
          label="Shows the"
          data={MEASURE_FUNCTIONS.filter((one) => one === 'count' || one === measure || fieldsFor(one).length > 0).map(
            (value) => ({ value, label: FUNCTION_WORDS[value] }),
          )}
          value={measure}
          onChange={(event) => choose(event.target.value as MeasureFunction)}
        />
        {measure !== 'count' && (
          <PropertyField
            label="Of"
            resource={target}
            value={property}
            accepts={(found) => found.kind === 'field' && canMeasure(measure, found.field, found.owner)}
            onPick={(picked) => onChange({ ...figure, property: picked })}
          />
        )}
      </div>
      <FilterPart
        resource={target}
        value={figure.filter_group}
        onChange={(filter) => onChange({ ...figure, filter_group: filter })}
      />
    </>
  );
}

export function Figures({ resource }: { readonly resource: Resource }): ReactNode {
  const resources = useResources();
  const figures = useSettings(resource).setting<Figure[]>(['figures'], []);
  return (
    <SettingBox
      title={SETTING_WORDS.figures}
      setting={figures}
      hint="At the top of the page: one of the record’s values, or a count or a sum of its related records."
    >
      <DetailedList
        label={SETTING_WORDS.figures}
        items={figures.value}
        onChange={figures.set}
        nameOf={(figure) => figureWords(resources, resource, figure)}
        details={(figure, change) => {
          const target = targetOf(resources, resource, figure.relation);
          return target && <Details target={target} figure={figure} onChange={change} />;
        }}
        adder={(add) => (
          <AddDropdown label="Add a key figure" room={[figures.value.length, MOST]}>
            {(close) => (
              <PropertyPicker
                resource={resource}
                placeholder="A field, or related records…"
                accepts={(found) => isToMany(found) || (found.kind !== 'self' && isShowable(found))}
                onPick={(property, found) => {
                  close();
                  add(isToMany(found) ? { relation: property } : { property });
                }}
              />
            )}
          </AddDropdown>
        )}
      />
    </SettingBox>
  );
}
