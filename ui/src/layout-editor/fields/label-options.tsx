import { Button, TextInput } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { Field, Resource } from '../../api/types';
import { choiceLabel } from '../../values/choice';
import { useValuesInUse } from '../../values/values-in-use';
import { LONGEST_NAME } from '../controls/text-setting';
import { valueAt } from '../draft/json';
import { ColorSelect, type Labels } from './color-select';

const { compare } = new Intl.Collator(undefined, { numeric: true });

const plainName = (value: string): string => choiceLabel(value, { kind: 'labels', names: {} });

interface Props {
  readonly resource: Resource;
  readonly field: Field;
  readonly format: Labels;
  readonly onChange: (format: Labels) => void;
}

export function LabelOptions({ resource, field, format, onChange }: Props): ReactNode {
  const listed = field.type === 'boolean' ? ['true', 'false'] : field.choices;
  const { values: found, isLooking } = useValuesInUse(resource.name, listed ? undefined : field);
  const inUse = listed ?? found.filter((value) => value.length <= LONGEST_NAME);
  // A row stays while its name is being typed over.
  const [added, setAdded] = useState(() => Object.keys({ ...format.names, ...format.colors }));
  const [another, setAnother] = useState('');
  const values = [...new Set([...inUse, ...added, ...Object.keys(format.names)])];
  // What was typed, where that is also what the value is called anyway.
  const [typed, setTyped] = useState<readonly string[]>([]);
  const isOpenEnded = !field.choices && field.type !== 'boolean';
  const nameOf = (value: string): string => {
    const name = (valueAt(format, ['names', value]) ?? '') as string;
    return name === plainName(value) && !typed.includes(value) ? '' : name;
  };
  const rename = (value: string, name: string): void => {
    const names = { ...format.names, [value]: name };
    setTyped([...typed.filter((other) => other !== value), ...(name ? [value] : [])]);
    // Forms and filters offer only the values that have names, so one that is left alone keeps its own.
    const all = values.map((one) => [one, (valueAt(names, [one]) as string) || (isOpenEnded && plainName(one))]);
    onChange({ ...format, names: Object.fromEntries(all.filter(([, given]) => given)) as Labels['names'] });
  };
  const add = (): void => {
    if (another.trim()) setAdded([...added, another.trim()]);
    setAnother('');
  };
  return (
    <>
      <div className="layout-labels">
        {(field.choices ? values : values.toSorted(compare)).map((value) => {
          const color = (valueAt(format, ['colors', value]) ?? '') as string;
          return (
            <div key={value}>
              <span className="badge clip" data-tone={color || 'plain'} title={value}>
                {value}
              </span>
              <TextInput
                size="xs"
                aria-label={`Name for ${value}`}
                placeholder={plainName(value)}
                maxLength={LONGEST_NAME}
                value={nameOf(value)}
                onChange={({ target }) => rename(value, target.value)}
              />
              <ColorSelect name={value} {...{ value, format, onChange }} />
            </div>
          );
        })}
      </div>
      {isLooking && (
        <p className="layout-hint" role="status">
          Looking for the values in use…
        </p>
      )}
      {isOpenEnded && (
        <div className="layout-pair">
          <TextInput
            size="xs"
            aria-label="Another stored value"
            placeholder="Another stored value"
            value={another}
            onChange={({ target }) => setAnother(target.value)}
            onKeyDown={({ key }) => key === 'Enter' && add()}
          />
          <Button variant="default" flex="none" onClick={add}>
            Add
          </Button>
        </div>
      )}
    </>
  );
}
