import type { Format } from '../../../src/ui-contract';

const SAFE_SCHEMES = ['http:', 'https:', 'mailto:', 'tel:'];
const EMAIL = /^[^\s@<>,;:]+@[^\s@<>,;:?#/&%]+\.[^\s@<>,;:?#/&%]+$/;
const PHONE = /^\+?[\d\s().-]{4,30}$/;

/** A whole address whose scheme runs nothing. A relative one would lead into Backroom itself. */
export function safeAddress(text: string): string | undefined {
  const url = /^(https?:\/\/|mailto:|tel:)/i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  // In `https://bank.example@other.example`, what looks like the host is a user's name.
  return url && SAFE_SCHEMES.includes(url.protocol) && !url.username && !url.password ? url.href : undefined;
}

/** Where a value leads, if it is what its format says. */
export function addressOf(value: string, kind: Format['kind']): string | undefined {
  const text = value.trim();
  if (kind === 'email')
    return text.length <= 320 && EMAIL.test(text)
      ? `mailto:${text.split('@').map(encodeURIComponent).join('@')}`
      : undefined;
  if (kind === 'phone')
    return PHONE.test(text) && /\d.*\d.*\d/.test(text)
      ? `tel:${text.replace(/^(\+\d+\s*)\(0\)/, '$1').replace(/[^+\d]/g, '')}`
      : undefined;
  return kind === 'url' && !/\s/.test(text) ? safeAddress(/^www\./i.test(text) ? `https://${text}` : text) : undefined;
}
