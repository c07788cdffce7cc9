import { Checkbox, Group, Input, SegmentedControl } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { useUser } from '../session/user';
import { useRoleNames } from '../staff/queries';

export const EVERYONE = '*';

interface Props {
  /** What sharing with no role is called. Without it, the user's own role has to stay among those shared with. */
  readonly nobody: string | undefined;
  /** Roles, or `EVERYONE`. */
  readonly value: readonly string[];
  readonly onChange: (roles: readonly string[]) => void;
}

export function AudienceField({ nobody, value, onChange }: Props): ReactNode {
  const user = useUser();
  const [reach, setReach] = useState(value.includes(EVERYONE) ? 'all' : value.length > 0 ? 'roles' : 'none');
  const roles = useRoleNames(reach === 'roles').data ?? [];
  const [initial] = useState(value);
  const offered = [...new Set([user.role, ...roles, ...initial])].filter((role) => role !== EVERYONE);
  const choose = (next: string): void => {
    setReach(next);
    onChange(next === 'all' ? [EVERYONE] : next === 'roles' ? [user.role] : []);
  };
  return (
    <Input.Wrapper
      label="Shared with"
      labelElement="div"
      description="People only ever see the records that their role allows."
      inputWrapperOrder={['label', 'input', 'description']}
      descriptionProps={{ fz: 'xs', lh: 1.4 }}
    >
      <Group mt={2} mb={6}>
        <SegmentedControl
          size="xs"
          aria-label="Shared with"
          data={[
            ...(nobody === undefined ? [] : [{ value: 'none', label: nobody }]),
            { value: 'roles', label: 'Some roles' },
            { value: 'all', label: 'Everyone' },
          ]}
          value={reach}
          onChange={choose}
        />
      </Group>
      {reach === 'roles' && (
        <Group gap="sm" my={8}>
          {offered.map((role) => (
            <Checkbox
              key={role}
              label={role}
              checked={value.includes(role)}
              disabled={nobody === undefined && role === user.role}
              onChange={({ target }) =>
                onChange(target.checked ? [...value, role] : value.filter((other) => other !== role))
              }
            />
          ))}
        </Group>
      )}
    </Input.Wrapper>
  );
}
