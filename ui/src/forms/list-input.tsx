import { ActionIcon, Input } from '@mantine/core';
import { IconPlus, IconX } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { choicesOf } from '../values/choice';
import type { Entry, InputSpec } from './entry';
import { type Frame, ScalarInput } from './scalar-input';

interface Props {
  readonly spec: InputSpec;
  readonly items: readonly (string | null)[] | null;
  readonly onChange: (entry: Entry) => void;
  readonly frame: Frame;
}

/** An array, with one input for each element. */
export function ListInput({ spec, items, onChange, frame }: Props): ReactNode {
  const { label, description, error, withAsterisk, rightSection } = frame;
  const list = items ?? [];
  const element = { ...spec, name: '', type: spec.element ?? 'text', nullable: false };
  // Counts removals, after which every input holds another element and must choose its control again.
  const [round, setRound] = useState(0);
  const [added, setAdded] = useState<number>();
  return (
    <Input.Wrapper {...{ label, description, error, withAsterisk }} labelElement="div" className="list-input">
      {list.map((item, index) => (
        <div key={`${round} ${index}`} className="input-row">
          <ScalarInput
            spec={element}
            text={item}
            placeholder={item === null ? 'Not set' : ''}
            onChange={(text) => onChange(list.with(index, text))}
            frame={{ 'aria-label': `${spec.label}, item ${index + 1}`, autoFocus: index === added }}
          />
          <ActionIcon
            aria-label={`Remove item ${index + 1} of ${spec.label}`}
            onClick={() => {
              setRound(round + 1);
              setAdded(undefined);
              onChange(list.toSpliced(index, 1));
            }}
          >
            <IconX />
          </ActionIcon>
        </div>
      ))}
      <div className="input-row">
        <button
          type="button"
          className="quiet"
          aria-label={`Add an item to ${spec.label}`}
          onClick={() => {
            setAdded(list.length);
            onChange([...list, choicesOf(spec)?.[0] ?? (element.type === 'text' ? '' : null)]);
          }}
        >
          <IconPlus />
          Add an item
        </button>
        <span className="dim grow">{items === null ? 'Not set' : list.length === 0 && 'Empty list'}</span>
        {rightSection}
      </div>
    </Input.Wrapper>
  );
}
