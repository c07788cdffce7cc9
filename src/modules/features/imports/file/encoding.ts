import iconv from 'iconv-lite';
import { quote } from '../../../../query/problem.js';
import type { Question } from './sheet.js';
import type { Upload } from './upload.js';

interface Encoding {
  readonly name: string;
  readonly question?: Question;
}

const MARKS = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

const CODE_PAGES = {
  'windows-1252': 'Western',
  macintosh: 'Western, from a Mac',
  'windows-1250': 'Central European',
  'windows-1251': 'Cyrillic',
  'windows-1253': 'Greek',
  'windows-1254': 'Turkish',
  'windows-1255': 'Hebrew',
  'windows-1256': 'Arabic',
  shift_jis: 'Japanese',
  gbk: 'Simplified Chinese',
  big5: 'Traditional Chinese',
  'euc-kr': 'Korean',
  'utf-8': 'UTF-8',
};

/** Patterns that are rare in Western text, but common when another code page is read as Windows-1252. */
const NOT_WESTERN =
  /\ufffd|[À-ÿ]{4}|(?<![a-z])[À-ÿ]{3}(?![a-z])|[ÂÃ][\xa1-\xbf]|â€|[a-zÀ-ÿ][£¥¦¨¬¯¸¹³¼¾¿ƒ†‡ˆ‰˜][a-zÀ-ÿ]|[a-z][ŠŽŸ][a-z]|[\xa1-\u2021\u2030-\u2122]{4}/;

/** Detects UTF-16 without a byte-order mark: its digits and separators have a zero in every other byte. */
function wideEncoding(start: Buffer): string | undefined {
  const zeros = (parity: number): number => start.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.max(even, odd) < start.length / 8 || Math.min(even, odd) > Math.max(even, odd) / 8) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

async function isUtf8(upload: Upload): Promise<boolean> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  try {
    for await (const chunk of upload.chunks()) decoder.decode(chunk, { stream: true });
    decoder.decode();
    return true;
  } catch (error) {
    if (error instanceof Error && 'syscall' in error) throw error;
    return false;
  }
}

/** Where the cell with this character starts and ends, but no further than a message can show. */
function cellAround(text: string, at: number): [number, number] {
  const before = /[^,;\t\r\n"]*$/.exec(text.slice(Math.max(0, at - 20), at))?.[0].length ?? 0;
  return [at - before, at + text.slice(at, at + 20).search(/[,;\t\r\n"]|$/)];
}

async function doubtAboutWestern(upload: Upload): Promise<Question | undefined> {
  for await (const chunk of upload.chunks()) {
    const text = iconv.decode(chunk, 'windows-1252');
    const at = text.search(NOT_WESTERN);
    if (at < 0) continue;
    const sample = chunk.subarray(...cellAround(text, at));
    const detail = `The file does not say its encoding, and ${quote(iconv.decode(sample, 'windows-1252'))} does not look Western.`;
    const choices = Object.entries(CODE_PAGES)
      .map(([value, name]) => ({ value, label: `${iconv.decode(sample, value)} (${name})` }))
      .filter(({ label }) => !label.includes('\ufffd'));
    return { option: 'encoding', detail, choices };
  }
  return undefined;
}

/**
 * For a file that is not valid UTF-8: a question that shows its first bad bytes, and whether most of its non-ASCII
 * characters are valid.
 */
async function strayBytes(upload: Upload): Promise<{ question: Question; areFew: boolean }> {
  let [line, good, bad, sample] = [1, 0, 0, ''];
  for await (const text of decoded(upload, 'utf-8')) {
    const at = text.indexOf('\ufffd');
    if (bad === 0) line += text.slice(0, at < 0 ? undefined : at).split(/\r\n?|\n/).length - 1;
    if (bad === 0 && at >= 0) sample = text.slice(...cellAround(text, at));
    good += text.match(/[\x80-\ufffc]/g)?.length ?? 0;
    bad += text.match(/\ufffd/g)?.length ?? 0;
  }
  const detail = `The file is UTF-8, but line ${line} has bytes that are not: ${quote(sample)}. Type that text again.`;
  const choices = [{ value: 'utf-8', label: 'Put \ufffd for what cannot be read' }];
  return { question: { option: 'encoding', detail, choices }, areFew: good > 2 * bad };
}

/** Detects the encoding. A byte-order mark overrides the encoding that the caller gave. */
export async function encodingOf(upload: Upload, given?: string): Promise<Encoding> {
  const start = await upload.read(0, 1024);
  const hex = start.toString('hex', 0, 4);
  const name = MARKS.find(([mark]) => hex.startsWith(mark))?.[1] ?? given ?? wideEncoding(start);
  if (name && (name !== 'utf-8' || given !== undefined)) return { name };
  if (await isUtf8(upload)) return { name: 'utf-8' };
  const { question, areFew } = await strayBytes(upload);
  if (name === 'utf-8' || areFew) return { name: 'utf-8', question };
  return { name: 'windows-1252', question: await doubtAboutWestern(upload) };
}

export async function* decoded(upload: Upload, encoding: string): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(encoding);
  for await (const chunk of upload.chunks()) yield decoder.write(chunk);
  yield decoder.end() ?? '';
}
