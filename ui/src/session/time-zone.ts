import { createStore, useStore } from '../browser/store';

const KEY = 'backroom-time-zone';
const DEVICE_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;

export function timeZones(): string[] {
  return [...new Set([DEVICE_ZONE, 'UTC', ...Intl.supportedValuesOf('timeZone')])];
}

const stored = localStorage.getItem(KEY);
const zone = createStore(stored !== null && timeZones().includes(stored) ? stored : DEVICE_ZONE);

export const currentTimeZone = zone.get;

export function useTimeZone(): string {
  return useStore(zone);
}

/** Choosing the device's own zone goes back to following the device. */
export function setTimeZone(name: string): void {
  if (name === DEVICE_ZONE) localStorage.removeItem(KEY);
  else localStorage.setItem(KEY, name);
  zone.set(name);
}
