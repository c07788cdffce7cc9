import type { Format } from '../../query/formats.js';
import { holdsBytes } from '../field-facts.js';
import { moneyFormat } from './money.js';
import { labelsFormat } from './states.js';
import { type Column, isIdentifier, isQuantity, isText, type Table, type Tables } from './table.js';

const DURATIONS = [
  ['milliseconds', /(^|_)(milliseconds|millis)$|_ms$/],
  ['seconds', /(^|_)seconds$|_secs?$/],
  ['minutes', /(^|_)minutes$|_mins$/],
  ['hours', /(^|_)hours$/],
] as const;
const INSTANT = /(^|_)(at|on|timestamp|ts|epoch|unix|date|since|until|expires|created|updated)(_|$)/;
const BYTES = /(^|_)(bytes|byte_size|file_?size|content_length)$/;

const NAMED_TEXTS = [
  ['url', /(^|_)(url|uri|href|website|homepage|permalink)$/],
  ['email', /(^|_)e_?mail(_address)?$|^mail$/],
  ['country', /(^|_)(country(_code|_iso)?|nationality)$/],
] as const;
const PHONE = /(^|_)((tele|cell|mobile_?)?phone|mobile|fax|tel)(_(number|no))?$|^msisdn$/;
const CODE = /(?:^|_)(html|xml|yaml|json|sql|css)(?:_template)?$|(?:^|_)(?:backtrace|stack_?trace)$/;

const NOT_A_FILE =
  /(^|_)(hash|digest|checksum|sha\d*|md5|hmac|mac|nonce|iv|salt|key|id|uuid|fingerprint|address|encrypted|ciphertext)$/;
/** Digests of 16, 20 and 32 bytes, each with the byte that holds its length. */
const DIGEST_WIDTHS = [17, 21, 33];
const IMAGE = /(^|_)(image|img|photo|picture|avatar|logo|thumbnail|icon|selfie)s?(_|$)/;
const FILE_NAME = /^(original_)?file_?name$|^name$/;
const FILE_SIZE = /^(byte_size|file_?size|size_bytes|content_length)$/;
const MEDIA_TYPE = /^(content|mime|media)_?type$|^mime$/;

function percentFormat({ words, profile, field }: Column): Format | undefined {
  if (/(^|_)(bps|basis_points)$/.test(words)) return { kind: 'percent', unit: 'basis_points' };
  if (/(^|_)(percent|percentage|pct)(_|$)/.test(words))
    return profile?.look === 'fraction' ? undefined : { kind: 'percent', unit: 'percent' };
  if (!/(^|_)(tax|taxes|vat|discount|done|completion)_(rate|ratio)$/.test(words)) return undefined;
  // Only the type may call it a fraction, since that decides what a typed number means.
  const { precision = Infinity, scale = 0 } = (field.source.kind === 'column' && field.source.size) || {};
  if (precision - scale <= 1 && !field.transform) return { kind: 'percent', unit: 'fraction' };
  return profile?.look === 'percent' ? { kind: 'percent', unit: 'percent' } : undefined;
}

function measureFormat(column: Column): Format | undefined {
  const { words } = column;
  if (!isQuantity(column)) return undefined;
  if (BYTES.test(words)) return { kind: 'bytes' };
  const unit = INSTANT.test(words) ? undefined : DURATIONS.find(([, pattern]) => pattern.test(words))?.[0];
  return unit ? { kind: 'duration', unit } : percentFormat(column);
}

function textFormat(column: Column): Format | undefined {
  const { words, profile, comment = '' } = column;
  if (!isText(column) || column.reference) return undefined;
  const look = profile?.look;
  // A name is believed unless the values say otherwise.
  const named = NAMED_TEXTS.find(([, pattern]) => pattern.test(words))?.[0];
  if (named && (named === look || named === 'email' || !profile?.filled)) return { kind: named };
  if (named === 'url' || look === 'url') return { kind: 'url' };
  if (look === 'email') return { kind: 'email' };
  if (PHONE.test(words)) return { kind: 'phone' };
  if (/(^|_)(markdown|md)$/.test(words) || /\bmarkdown\b/i.test(comment)) return { kind: 'markdown' };
  const code = CODE.exec(words);
  const language = code?.[1] ?? (look === 'json' ? 'json' : undefined);
  if (code || language) return { kind: 'code', ...(language && { language }) };
  return look === 'markdown' ? { kind: 'markdown' } : undefined;
}

function isFile(column: Column): boolean {
  const { field, words, profile } = column;
  if (!holdsBytes(field) || field.transform || isIdentifier(column) || NOT_A_FILE.test(words)) return false;
  return !profile || !DIGEST_WIDTHS.includes(profile.width);
}

function documentFormat(column: Column, table: Table): Format | undefined {
  const { words } = column;
  if (!isFile(column)) return undefined;
  const prefix = `${words.replace(/_(data|bytes|blob|content)$/, '')}_`;
  const isOnly = table.columns.filter(isFile).length === 1;
  const fits = ({ words: other }: Column, pattern: RegExp): boolean =>
    (other.startsWith(prefix) && pattern.test(other.slice(prefix.length))) ||
    (isOnly && other !== 'name' && pattern.test(other));
  const sibling = (pattern: RegExp, holds = isText): string | undefined =>
    table.columns.find((other) => holds(other) && fits(other, pattern))?.field.name;
  const [name, type, size] = [sibling(FILE_NAME), sibling(MEDIA_TYPE), sibling(FILE_SIZE, isQuantity)];
  return {
    kind: IMAGE.test(words) ? 'image' : 'file',
    holds: 'bytes',
    ...(name && { name_field: name }),
    ...(type && { type_field: type }),
    ...(size && { size_field: size }),
  };
}

export function guessFormat(column: Column, table: Table, tables: Tables): Format | undefined {
  return (
    textFormat(column) ??
    labelsFormat(column, table) ??
    measureFormat(column) ??
    moneyFormat(column, table, tables) ??
    documentFormat(column, table)
  );
}
