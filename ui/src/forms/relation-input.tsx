import { ActionIcon, Input, VisuallyHidden } from '@mantine/core';
import { IconBackspace, IconSelector } from '@tabler/icons-react';
import { type ReactNode, useId } from 'react';
import { decodeKey, encodeKey } from '../../../src/ui-contract';
import type { Resource } from '../api/types';
import { RecordNames, RecordPicker } from '../filters/record-picker';
import { Dropdown } from '../kit/dropdown';
import './forms.css';

interface Props {
  readonly label: string;
  /** A resource whose key is one field. */
  readonly target: Resource;
  /** The key of the chosen record. */
  readonly value: string | null;
  /** The chosen record's name, if it is known. It is then not asked for. */
  readonly name?: string;
  readonly onChange: (key: string | null) => void;
  readonly nullable?: boolean;
  readonly error?: ReactNode;
  readonly placeholder?: string;
  readonly hideLabel?: boolean;
}

/** Chooses one record, by searching for it. */
export function RelationInput(props: Props): ReactNode {
  const { label, target, value, name, onChange, nullable, error, placeholder = 'Not set', hideLabel } = props;
  const id = useId();
  const chosen = value === null ? [] : (decodeKey(value) ?? []);
  const shown = (
    <>
      <VisuallyHidden>{label}:</VisuallyHidden>{' '}
      <span className={value === null ? 'clip grow dim' : 'clip grow'}>
        {value === null ? placeholder : (name ?? <RecordNames resource={target} chosen={chosen} />)}
      </span>
      <IconSelector className="dim" />
    </>
  );
  return (
    <Input.Wrapper
      id={id}
      className="field-input"
      label={hideLabel ? undefined : label}
      labelElement="div"
      error={error}
    >
      <div className="input-row">
        <Dropdown
          className="picker"
          width={320}
          label={shown}
          aria-describedby={error ? `${id}-error` : undefined}
          data-error={error ? true : undefined}
        >
          {(close) => (
            <RecordPicker
              resource={target}
              chosen={chosen}
              onToggle={(picked) => {
                close();
                onChange(encodeKey([picked]));
              }}
            />
          )}
        </Dropdown>
        {nullable && value !== null && (
          <ActionIcon aria-label={`Unset ${label} (NULL)`} title="Unset" onClick={() => onChange(null)}>
            <IconBackspace />
          </ActionIcon>
        )}
      </div>
    </Input.Wrapper>
  );
}
