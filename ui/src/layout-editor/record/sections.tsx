import { Checkbox } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Layout } from '../../../../src/ui-contract';
import { type Resources, useResources } from '../../api/queries';
import type { Resource } from '../../api/types';
import { OptionList } from '../../kit/option-list';
import { isTechnical, rankOf } from '../../record/fields/arrangement';
import { recordColumns } from '../../record/state/use-record';
import { PropertyIcon } from '../../values/property-icon';
import { AddDropdown } from '../controls/adders';
import { GroupedList } from '../controls/grouped-list';
import { markUnseen, PropertyName } from '../controls/property-row';
import { SettingBox } from '../controls/setting-box';
import { useSettings } from '../draft/setting';
import { propertyWords, SETTING_WORDS } from '../draft/words';

type Section = NonNullable<Layout['sections']>[number];

const MOST_SECTIONS = 30;
const MOST_FIELDS = 500;

function automaticSections(resources: Resources, resource: Resource): Section[] {
  const fields = recordColumns(resources, resource)
    .filter((column) => column.found.hops.length === 0 && !isTechnical(column))
    .sort((a, b) => rankOf(a) - rankOf(b))
    .map(({ property }) => property);
  return [{ label: 'Details', fields: fields.slice(0, MOST_FIELDS) }];
}

export function Sections({ resource }: { readonly resource: Resource }): ReactNode {
  const resources = useResources();
  const { automatic, setting } = useSettings(resource);
  // The page puts the list's columns and the record's name first, so it is the layout's that count.
  const asOnThePage = {
    ...automatic,
    label_field: setting(['label_field'], automatic.label_field).value,
    presentation: { ...automatic.presentation, columns: setting(['columns'], automatic.presentation.columns).value },
  };
  const sections = setting(['sections'], automaticSections(resources, asOnThePage));
  const holderOf = (name: string): Section | undefined => sections.value.find(({ fields }) => fields.includes(name));
  const picker = (section: Section, take: (name: string) => void): ReactNode => (
    <OptionList
      placeholder="Add a field…"
      empty="No other field matches"
      options={recordColumns(resources, resource)
        .filter(({ property, found }) => found.hops.length === 0 && !section.fields.includes(property))
        .map(({ property, label, found }) => ({
          id: property,
          label,
          icon: <PropertyIcon found={found} />,
          aside: (
            <span className="inline">
              {holderOf(property)?.label}
              {markUnseen(resource, property)}
            </span>
          ),
          onPick: () => take(property),
        }))}
    />
  );
  return (
    <SettingBox
      title={SETTING_WORDS.sections}
      setting={sections}
      hint="A field that is in no section is folded away below them."
    >
      <GroupedList
        label={SETTING_WORDS.sections}
        noun="section"
        most={MOST_SECTIONS}
        groups={sections.value}
        onChange={sections.set}
        itemsOf={({ fields }) => fields}
        withItems={(section, fields) => ({ ...section, fields })}
        row={(name) => ({
          label: propertyWords(resources, resource, name),
          content: <PropertyName resource={resource} property={name} />,
        })}
        footer={(section, take, change) => (
          <>
            <AddDropdown label="Add fields" to={section.label} room={[section.fields.length, MOST_FIELDS]}>
              {() => picker(section, take)}
            </AddDropdown>
            <Checkbox
              label="Starts folded"
              checked={section.folded ?? false}
              onChange={({ target }) => change({ ...section, folded: target.checked || undefined })}
            />
          </>
        )}
      />
    </SettingBox>
  );
}
