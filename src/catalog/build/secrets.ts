import type { Origin } from '../draft/draft.js';
import { snakeCase } from '../draft/words.js';
import type { Field } from '../model.js';

const SECRET_WORDS = [
  'password|passwd|pwd|passphrase|passcode|secret|token|salt|credentials?|jwt|otp|totp|cvv|cvc',
  '(api|access|secret|private|signing|encryption|session|auth)_?key',
  '(recovery|backup)_codes|(password|pass|pw|pin)_?(hash|digest)',
].join('|');
/**
 * The word must end the name, apart from a suffix such as `_hash`. `token_type` and `password_hint_shown` describe a
 * secret but are not one.
 */
const SECRET = new RegExp(`(^|_)(${SECRET_WORDS})s?(_(hash(ed)?|digest|encrypted|enc|ciphertext|crypt|value|seed))?$`);

function looksSecret({ name, type, element }: Field): boolean {
  return ['text', 'uuid', 'json'].includes(element ?? type) && SECRET.test(snakeCase(name));
}

/** The columns to leave out as secrets. Nothing is guessed for an entity, which already says which columns it hides. */
export function secretsOf({ entity, schema, definition }: Origin, fields: readonly Field[]): string[] {
  const key = definition.key ?? schema.key;
  return fields
    .filter(
      (field) =>
        definition.fields?.[field.name]?.secret ?? (!entity && !key.includes(field.name) && looksSecret(field)),
    )
    .map(({ name }) => name);
}
