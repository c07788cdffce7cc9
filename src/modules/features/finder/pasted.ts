const EMAIL = /^[^\s@]+@[^\s@]+\.[^\s@]+$/;
const IBAN = /^[a-z]{2}\d{2}[a-z\d]{11,30}$/i;
const UUID = /^[\da-f]{8}(-?[\da-f]{4}){3}-?[\da-f]{12}$/i;
/** Invisible characters that come along when a value is copied from an email or a document. */
const INVISIBLE = /[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]/g;
const WRAPPING = /^(?:mailto:|iban:? |#)/i;

/** What was typed or pasted into the search. */
export interface Pasted {
  /** Without any wrapping, such as `mailto:` or angle brackets. */
  readonly text: string;
  /** The ways in which the same value may be stored. */
  readonly spellings: readonly string[];
  /**
   * `whole` is certainly a complete identifier: an email, an IBAN or a UUID. `code` may be one, such as a reference or
   * a phone number.
   */
  readonly shape: 'whole' | 'code' | 'words';
}

export function readPasted(typed: string): Pasted {
  const clean = typed.replace(INVISIBLE, '').replace(/\s+/g, ' ').trim();
  const text = (/<(\S+@\S+)>$/.exec(clean)?.[1] ?? clean.replace(WRAPPING, '').trim()) || clean;
  const compact = text.replace(/[ -]/g, '');
  const isIban = IBAN.test(compact) && /\d{4}/.test(compact);
  const isCode = /\d/.test(compact) && compact.length >= 6;
  const forms = [text, ...(isCode ? [text.replaceAll(' ', ''), compact] : [])];
  if (isIban) forms.push(compact.replace(/.{4}(?=.)/g, '$& '));
  return {
    text,
    spellings: [...new Set([typed, ...forms.flatMap((form) => [form, form.toLowerCase(), form.toUpperCase()])])],
    shape: isIban || EMAIL.test(text) || UUID.test(text) ? 'whole' : isCode ? 'code' : 'words',
  };
}
