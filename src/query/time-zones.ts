import { IANAZone } from 'luxon';

const known = new Set(['utc']);

export function isTimeZone(name: string): boolean {
  // Asking Intl is slow. Only real zones are remembered, so the set stays small.
  const key = name.toLowerCase();
  if (!known.has(key) && name.length < 64 && IANAZone.isValidZone(name)) known.add(key);
  return known.has(key);
}
