import { ActionIcon, Group, Input, Stack, TagsInput, TextInput } from '@mantine/core';
import { IconPlus, IconX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { valueTexts } from './attributes';

/** A value stays as it came, number or list, until it is edited. Without one the attribute is left out. */
export type AttributeRow = readonly [name: string, value: unknown];

interface Props {
  readonly rows: readonly AttributeRow[];
  /** The attributes that the role's scopes read. */
  readonly needed: readonly string[];
  readonly onChange: (rows: readonly AttributeRow[]) => void;
}

export function isRepeated(rows: readonly AttributeRow[], place: number): boolean {
  const name = rows[place]?.[0].trim();
  return Boolean(name) && rows.findIndex(([other]) => other.trim() === name) < place;
}

export function AttributesField({ rows, needed, onChange }: Props): ReactNode {
  const lacking = needed.filter((name) => !rows.some(([other, value]) => other === name && value !== undefined));
  return (
    <Stack gap={6} align="stretch">
      <div>
        <Input.Label labelElement="div">Attributes</Input.Label>
        <Input.Description fz="xs">
          Scopes compare rows with these. Press Enter between the values of a list.
        </Input.Description>
      </div>
      {rows.map(([name, value], place) => (
        <Group key={place} gap={6} wrap="nowrap" align="flex-start">
          <TextInput
            w={150}
            aria-label={`Name of attribute ${place + 1}`}
            placeholder="Name"
            required={value !== undefined}
            error={isRepeated(rows, place) && 'Named twice'}
            value={name}
            onChange={({ target }) => onChange(rows.with(place, [target.value, value]))}
          />
          <TagsInput
            flex={1}
            aria-label={`Value of ${name || `attribute ${place + 1}`}`}
            placeholder={value === undefined ? 'Value' : undefined}
            splitChars={[]}
            value={value === undefined ? [] : valueTexts(value)}
            onChange={(texts) => onChange(rows.with(place, [name, texts.length > 1 ? texts : texts[0]]))}
          />
          <ActionIcon
            mt={4}
            aria-label={`Remove ${name || 'the attribute'}`}
            onClick={() => onChange(rows.toSpliced(place, 1))}
          >
            <IconX />
          </ActionIcon>
        </Group>
      ))}
      <Group justify="space-between" gap={6}>
        <button type="button" className="quiet" onClick={() => onChange([...rows, ['', undefined]])}>
          <IconPlus />
          Add attribute
        </button>
        {lacking.length > 0 && (
          <span className="badge" data-tone="amber">
            Without {lacking.join(', ')}, scopes match no rows
          </span>
        )}
      </Group>
    </Stack>
  );
}
