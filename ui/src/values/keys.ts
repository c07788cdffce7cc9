import { decodeKey } from '../../../src/ui-contract';

/** A record's key as people read it, rather than as it travels. */
export function keyWords(key: string): string {
  return decodeKey(key)?.join(', ') ?? key;
}

export function keyLabel(key: string): string {
  return `#${keyWords(key)}`;
}

/** What a record is called: its label or, if that is blank or only repeats it, its key. */
export function recordName(key: string, label: string): string {
  const name = label.trim();
  return name && name !== keyWords(key) ? name : keyLabel(key);
}
