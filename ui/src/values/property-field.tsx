import { Input } from '@mantine/core';
import { IconSelector } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { Property } from '../../../src/ui-contract';
import { useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { Dropdown } from '../kit/dropdown';
import { findProperty, type Found, labelOf } from './properties';
import { PropertyPicker } from './property-picker';
import './property-field.css';

interface Props {
  readonly label: string;
  readonly resource: Resource;
  readonly value: Property | undefined;
  readonly accepts: (found: Found) => boolean;
  readonly onPick: (property: string, found: Found) => void;
  readonly onClear?: () => void;
}

export function PropertyField({ label, resource, value, accepts, onPick, onClear }: Props): ReactNode {
  const resources = useResources();
  const found = value && findProperty(resources, resource, value);
  const text = found ? labelOf(found) : (value?.toString() ?? (onClear ? 'Nothing' : 'Choose…'));
  const face = (
    <>
      <span className={value ? 'clip grow' : 'clip grow dim'}>{text}</span>
      <IconSelector className="dim" />
    </>
  );
  return (
    <Input.Wrapper label={label} labelElement="div" size="xs" className="grow">
      <Dropdown className="chooser" aria-label={`${label}: ${text}`} width={280} label={face}>
        {(close) => (
          <>
            <PropertyPicker
              resource={resource}
              placeholder={`${label}…`}
              accepts={accepts}
              onPick={(property, picked) => {
                close();
                onPick(property, picked);
              }}
            />
            {onClear && value && (
              <div className="panel-footer" onClick={close}>
                <button type="button" className="quiet" onClick={onClear}>
                  Clear
                </button>
              </div>
            )}
          </>
        )}
      </Dropdown>
    </Input.Wrapper>
  );
}
