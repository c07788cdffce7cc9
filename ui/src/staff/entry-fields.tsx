import { IconEyeOff, IconLock, IconPlus } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { Permission } from '../../../src/ui-contract';
import { RemoveButton } from '../filters/condition-chip';
import { Dropdown } from '../kit/dropdown';
import { OptionList } from '../kit/option-list';
import { type Entry, toggled } from './entries';

export interface EntryProps {
  readonly entry: Entry;
  /** Nothing for a role that cannot be changed here. */
  readonly onChange: ((permission: Permission) => void) | undefined;
}

type List = 'hidden' | 'masked';

/** By name. A key can be neither hidden nor masked, and only a real field can be masked. */
function candidates({ covers }: Entry, list: List): Map<string, string> {
  const keys = covers.flatMap(({ key }) => key);
  const things = covers.flatMap(({ fields, relations }) =>
    list === 'hidden' ? [...fields, ...relations] : fields.filter(({ kind }) => kind !== 'virtual'),
  );
  return new Map(things.filter(({ name }) => !keys.includes(name)).map(({ name, label }) => [name, label]));
}

/** The fields that an entry hides, or those that it masks. */
export function EntryFields({ entry, list, onChange }: EntryProps & { readonly list: List }): ReactNode {
  const { permission } = entry;
  const names = permission[list] ?? [];
  const labels = candidates(entry, list);
  const [other, verb, Glyph] =
    list === 'hidden' ? (['masked', 'Hide', IconEyeOff] as const) : (['hidden', 'Mask', IconLock] as const);
  const set = (name: string, on: boolean): void =>
    onChange?.({ ...permission, [list]: toggled(names, name, on), [other]: toggled(permission[other], name, false) });
  const options = [...labels].map(([id, label]) => ({
    id,
    label,
    aside: id,
    checked: names.includes(id),
    onPick: () => set(id, !names.includes(id)),
  }));
  return (
    <div className="entry-chips">
      {onChange && (
        <Dropdown
          width={320}
          label={
            <>
              <IconPlus />
              {verb} a field
            </>
          }
        >
          {() => <OptionList placeholder="Find a field" options={options} />}
        </Dropdown>
      )}
      {names.map((name) => (
        <span key={name} className="chip">
          <span className="chip-part">
            <Glyph className="dim" />
            {labels.get(name) ?? name}
          </span>
          {onChange && <RemoveButton label={`Show ${labels.get(name) ?? name}`} onClick={() => set(name, false)} />}
        </span>
      ))}
      {!onChange && names.length === 0 && <span className="dim">None</span>}
    </div>
  );
}
