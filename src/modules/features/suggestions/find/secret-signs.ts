import { looksSecret } from '../../../../catalog/build/secret-names.js';
import { snakeCase } from '../../../../catalog/draft/words.js';
import type { Field } from '../../../../catalog/model.js';

const DOUBTFUL = new RegExp(
  `(^|_)(${[
    'password|passwd|passphrase|secrets?|tokens?|credentials?|api_?key|private_?key|authorization|bearer|cookies?',
    '(reset|verification|confirmation|activation|invit(e|ation)|access|auth|login|unlock|sms|mfa|2fa)_code',
    '(reset|activation|licen[cs]e|consumer|client|app|account|stream|deploy|ssh|server|service|recovery)_key',
    'session_data|connection_string|dsn|(credit_)?card_number|pan|ssn|encrypted|ciphertext|crypted',
  ].join('|')})(_|$)`,
);
/** These describe a secret, and are not one. */
const ABOUT =
  /_(id|uuid|type|kind|name|label|title|description|status|state|at|on|date|count|length|hint|question|prefix|suffix|last_?(4|four)|masked|algorithm|method|format|policy|scopes?|version|endpoint|url|uri|path|symbol|address|expiry|expires|expiration|required|enabled)$|^(public|masked)_/;

/** What each kind of value is called, and how it is known. */
const SHAPES: readonly (readonly [string, RegExp])[] = [
  [
    'password hashes',
    /^(\$(2[abxy]|argon2i?d?|scrypt|[156y])\$|(pbkdf2_sha\d+|argon2|bcrypt(_sha256)?|scrypt)\$)\S{16}/,
  ],
  ['private keys', /-----BEGIN [A-Z ]{0,20}PRIVATE KEY/],
  ['signed tokens', /^(Bearer )?eyJ[\w-]{8,}\.eyJ[\w-]{8,}\./],
  [
    'API keys',
    /^(Bearer )?([sr]k_(live|test)_|whsec_|gh[pousr]_|github_pat_|glpat-|xox[abprs]-|sk-|AKIA|AIza)[\w-]{8,}$/,
  ],
  ['addresses with a password', /^[a-z][\w+.-]{1,20}:\/\/[^\s/:@]{0,100}:[^\s/@]{1,200}@/],
];

export function isNamedLikeSecret(name: string, type: Field['type']): boolean {
  const words = snakeCase(name);
  if (looksSecret({ name, type }, [])) return true;
  return (type === 'text' || type === 'uuid') && DOUBTFUL.test(words) && !ABOUT.test(words);
}

/** The kind of secret that a value has the form of, in the plural. */
export function secretShapeOf(value: string): string | undefined {
  return SHAPES.find(([, pattern]) => pattern.test(value))?.[0];
}
