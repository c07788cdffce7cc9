import { type MantineColorScheme, Menu, Modal, useMantineColorScheme } from '@mantine/core';
import {
  type Icon,
  IconCheck,
  IconDeviceDesktop,
  IconKeyboard,
  IconLogout,
  IconMoon,
  IconSelector,
  IconSun,
  IconUser,
  IconWorld,
} from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import { OptionList } from '../kit/option-list';
import { toast } from '../kit/toasts';
import { setTimeZone, timeZones, useTimeZone } from '../session/time-zone';
import { signOut, useUser } from '../session/user';

const SCHEMES: readonly (readonly [MantineColorScheme, string, Icon])[] = [
  ['light', 'Light', IconSun],
  ['dark', 'Dark', IconMoon],
  ['auto', 'System', IconDeviceDesktop],
];

const zoneLabel = (zone: string): string => zone.replaceAll('_', ' ');

function ZonePicker({ onDone }: { readonly onDone: () => void }): ReactNode {
  const current = useTimeZone();
  const options = timeZones().map((zone, index) => ({
    id: zone,
    label: zoneLabel(zone),
    aside: index === 0 && 'This device',
    checked: zone === current,
    onPick() {
      setTimeZone(zone);
      onDone();
    },
  }));
  return <OptionList placeholder="Find a time zone" options={options} />;
}

export function UserMenu({ onHelp }: { readonly onHelp: () => void }): ReactNode {
  const { email, role, credential } = useUser();
  const zone = useTimeZone();
  // Suspending transitions would take a style element that the content security policy forbids.
  const { colorScheme, setColorScheme } = useMantineColorScheme({ keepTransitions: true });
  const [pickingZone, setPickingZone] = useState(false);
  return (
    <>
      <Menu position="top-start" width={224}>
        <Menu.Target>
          <button type="button" className="user">
            <span className="avatar" aria-hidden>
              {email.charAt(0).toUpperCase()}
            </span>
            <span className="grow">
              <span className="clip">{email}</span>
              <span className="clip dim">{role}</span>
            </span>
            <IconSelector className="dim" />
          </button>
        </Menu.Target>
        <Menu.Dropdown>
          <Menu.Label>Appearance</Menu.Label>
          {SCHEMES.map(([scheme, label, Glyph]) => (
            <Menu.Item
              key={scheme}
              leftSection={<Glyph />}
              rightSection={scheme === colorScheme && <IconCheck role="img" aria-label="Chosen" />}
              onClick={() => setColorScheme(scheme)}
            >
              {label}
            </Menu.Item>
          ))}
          <Menu.Label>Time zone</Menu.Label>
          <Menu.Item leftSection={<IconWorld />} onClick={() => setPickingZone(true)}>
            {zoneLabel(zone)}
          </Menu.Item>
          <Menu.Divider />
          <Menu.Item component={Link} href="/-/account" leftSection={<IconUser />}>
            Your account
          </Menu.Item>
          <Menu.Item leftSection={<IconKeyboard />} onClick={onHelp}>
            Keyboard shortcuts
          </Menu.Item>
          {credential !== 'host' && (
            <Menu.Item leftSection={<IconLogout />} onClick={() => void signOut().catch(toast)}>
              Sign out
            </Menu.Item>
          )}
        </Menu.Dropdown>
      </Menu>
      <Modal opened={pickingZone} onClose={() => setPickingZone(false)} title="Time zone" size={380}>
        <ZonePicker onDone={() => setPickingZone(false)} />
      </Modal>
    </>
  );
}
