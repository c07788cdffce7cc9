import type { Country } from './countries.js';
import type { Dice } from './dice.js';

export function timestamp(time: number | null): string | null {
  return time === null ? null : new Date(time).toISOString();
}

export function date(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

export function money(cents: number): string {
  return (cents / 100).toFixed(2);
}

/** Plain lower-case letters and hyphens, for email addresses and file names. */
export function slug(text: string): string {
  const unaccented = text.toLowerCase().normalize('NFD').replace(/\p{M}/gu, '');
  return unaccented
    .replaceAll('ł', 'l')
    .replaceAll('ß', 'ss')
    .replace(/[^a-z0-9]+/g, '-');
}

/** An IBAN with valid check digits, at a bank that does not exist. Each serial number gives a different one. */
export function iban(country: Country, serial: number): string {
  const account = country.bankCode + String((serial * 73_939_133) % 1e10).padStart(10, '0');
  const digits = `${account}${country.code}00`.replace(/[A-Z]/g, (letter) => String(parseInt(letter, 36)));
  return country.code + String(98n - (BigInt(digits) % 97n)).padStart(2, '0') + account;
}

export function uuid(dice: Dice): string {
  return 'xxxxxxxx-xxxx-4xxx-axxx-xxxxxxxxxxxx'.replace(/x/g, () => dice.int(0, 15).toString(16));
}

export function companyName(country: Country, dice: Dice): string {
  const family = dice.pick(country.lastNames);
  return dice.chance(0.6) ? `${dice.pick(country.trades)} ${family}` : `${family} & ${dice.pick(country.lastNames)}`;
}
