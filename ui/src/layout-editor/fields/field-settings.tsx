import { TextInput } from '@mantine/core';
import { IconChevronDown, IconChevronRight, IconSearch } from '@tabler/icons-react';
import { type ReactNode, useRef, useState } from 'react';
import { type Layout, suitsField } from '../../../../src/ui-contract';
import { useResources } from '../../api/queries';
import type { Field, Relation, Resource } from '../../api/types';
import { keyFieldOf, relationHeldIn } from '../../values/properties';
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
import { ReferenceColors } from './reference-colors';

type Member = Field | Relation;

/** A reference comes in the place of the field that holds it. */
function membersOf(resource: Resource): Member[] {
  const { fields, relations } = resource;
  return [
    ...new Set([...fields.flatMap((field) => [relationHeldIn(resource, field.name) ?? field, field]), ...relations]),
  ];
}

const heldIn = (resource: Resource, member: Member): Field | undefined =>
  'via' in member ? keyFieldOf(resource, member) : undefined;

function Details({ resource, member }: { readonly resource: Resource; readonly member: Member }): ReactNode {
  const { setting } = useSettings(resource);
  const automatic = useEditing().automatic.get(resource.name) ?? resource;
  const { name } = member;
  const { label, help = '' } = membersOf(automatic).find((other) => other.name === name) ?? member;
  const field = automatic.fields.find((other) => other.name === name);
  const [key, resources] = [heldIn(automatic, member), useResources()];
  const target = 'target' in member ? resources.get(member.target) : undefined;
  return (
    <DetailsBox label={member.label}>
      <TextSetting title={SETTING_WORDS.label} setting={setting(['fields', name, 'label'], label)} />
      <TextSetting title={SETTING_WORDS.help} setting={setting(['fields', name, 'help'], help)} isLong />
      {field && <FormatSetting resource={resource} field={field} />}
      {key && target?.key.length === 1 && suitsField('labels', key) && (
        <ReferenceColors resource={resource} field={key} target={target} />
      )}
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
  const references = resource.relations.flatMap(({ via, held_by: holder }) => (holder === 'self' ? via : []));
  const sets = (...path: string[]): boolean => valueAt(layout.value, ['fields', ...path]) !== undefined;
  const isSet = (member: Member): boolean =>
    sets(member.name) || sets(heldIn(resource, member)?.name ?? member.name, 'format');
  // People see a reference as its relation, unless their role cannot see where it leads.
  const seen = editing.previewed?.resources.get(resource.name) ?? resource;
  const isListed = ({ name }: Member): boolean => {
    if (!references.includes(name) || resource.key.includes(name) || sets(name, 'label') || sets(name, 'help'))
      return true;
    if (!relationHeldIn(resource, name)) return wanted !== '' || sets(name);
    return seen.fields.some((field) => field.name === name) && !relationHeldIn(seen, name);
  };
  const matches = (member: Member): boolean =>
    [member, heldIn(resource, member)].some((one) => one && `${one.label} ${one.name}`.toLowerCase().includes(wanted));
  const members = membersOf(resource).filter(
    (member) => member.name === opened || (isListed(member) && matches(member)),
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
          const format = 'format' in member ? member.format : heldIn(resource, member)?.format;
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
                {isSet(member) && (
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
