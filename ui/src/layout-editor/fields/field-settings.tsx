import { TextInput } from '@mantine/core';
import { IconChevronDown, IconChevronRight, IconSearch } from '@tabler/icons-react';
import { type ReactNode, useRef, useState } from 'react';
import type { Layout } from '../../../../src/ui-contract';
import type { Field, Relation, Resource } from '../../api/types';
import { DetailsBox } from '../controls/details-box';
import { PropertyName } from '../controls/property-row';
import { FlawNote } from '../controls/setting-box';
import { TextSetting } from '../controls/text-setting';
import { editedOf, useEditing } from '../draft/editing';
import { without } from '../draft/flaws';
import { valueAt } from '../draft/json';
import { useSettings } from '../draft/setting';
import { FORMAT_WORDS, SETTING_WORDS } from '../draft/words';
import { FormatSetting } from './format-setting';

type Member = Field | Relation;

const membersOf = ({ fields, relations }: Resource): Member[] => [...fields, ...relations];

function Details({ resource, member }: { readonly resource: Resource; readonly member: Member }): ReactNode {
  const { setting } = useSettings(resource);
  const automatic = useEditing().automatic.get(resource.name) ?? resource;
  const { name } = member;
  const { label, help = '' } = membersOf(automatic).find((other) => other.name === name) ?? member;
  const field = automatic.fields.find((other) => other.name === name);
  return (
    <DetailsBox label={member.label}>
      <TextSetting title={SETTING_WORDS.label} setting={setting(['fields', name, 'label'], label)} />
      <TextSetting title={SETTING_WORDS.help} setting={setting(['fields', name, 'help'], help)} isLong />
      {field && <FormatSetting resource={resource} field={field} />}
    </DetailsBox>
  );
}

export function FieldSettings({ resource }: { readonly resource: Resource }): ReactNode {
  const editing = useEditing();
  const layout = editedOf<Layout>(editing, { resource: resource.name, role: editing.role });
  const [search, setSearch] = useState('');
  const [opened, setOpened] = useState<string>();
  const finder = useRef<HTMLInputElement>(null);
  const wanted = search.trim().toLowerCase();
  // People see a reference as its relation, and so that is what they rename.
  const references = resource.relations.flatMap(({ via, held_by: holder }) => (holder === 'self' ? via : []));
  const isSet = (name: string): boolean => valueAt(layout.value, ['fields', name]) !== undefined;
  const members = membersOf(resource).filter(({ name, label }) =>
    wanted
      ? name === opened || `${label} ${name}`.toLowerCase().includes(wanted)
      : !references.includes(name) || resource.key.includes(name) || name === opened || isSet(name),
  );
  const flaws = layout.flaws.filter(({ path }) => path[0] === 'fields' && (path.length === 2 || path[1] !== opened));
  return (
    <div className="layout-fields">
      <TextInput
        ref={finder}
        size="xs"
        aria-label="Find a field"
        placeholder="Find a field…"
        leftSection={<IconSearch />}
        value={search}
        onChange={({ target }) => setSearch(target.value)}
      />
      {flaws.map((flaw) => (
        <FlawNote
          key={flaw.path.join()}
          detail={flaw.detail}
          onRemove={() => {
            finder.current?.focus();
            layout.set(without(layout.value, flaw));
          }}
        />
      ))}
      {members.length === 0 && <p className="layout-hint">No field matches.</p>}
      <ul>
        {members.map((member) => {
          const [{ name }, isOpen] = [member, member.name === opened];
          const format = 'format' in member ? member.format : undefined;
          return (
            <li key={name}>
              <button
                type="button"
                className="layout-opener"
                aria-expanded={isOpen}
                onClick={() => setOpened(isOpen ? undefined : name)}
              >
                {isOpen ? <IconChevronDown /> : <IconChevronRight />}
                <PropertyName resource={resource} property={[name]} />
                {format && <span className="layout-aside">{FORMAT_WORDS[format.kind]}</span>}
                {isSet(name) && (
                  <span className="dot layout-set" role="img" aria-label="Customised" title="Customised" />
                )}
              </button>
              {isOpen && <Details resource={resource} member={member} />}
            </li>
          );
        })}
      </ul>
    </div>
  );
}
