import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { type BackroomOptions, checkOptions } from '../../modules/options.js';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { messageOf } from './failure.js';

/** JSON starts with an ASCII character, so a zero byte gives UTF-16 away even without a byte-order mark. */
function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xfe || first === 0) return 'utf-16be';
  return first === 0xff || second === 0 ? 'utf-16le' : 'utf-8';
}

function decode(bytes: Uint8Array): string {
  const advice = 'It is neither UTF-8 nor UTF-16 text. Save it as UTF-8.';
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new Error(advice, { cause });
  }
  if (text.includes('\0')) throw new Error(advice);
  return text;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    // The parser may quote the text around the fault, and that may be a password.
    const fault = messageOf(cause)
      .replace(/, (\.\.\.)?".*/s, '')
      .replace(/ in JSON| \(line.*/g, '')
      .replace(/position (\d+)/, (_, offset) => `line ${text.slice(0, Number(offset)).split('\n').length}`);
    throw new Error(`It is not valid JSON: ${fault}.`, { cause });
  }
}

async function read(file: string): Promise<unknown> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new Error('There is no such file.');
  const extension = path.extname(file).toLowerCase();
  if (extension === '.json') return parseJson(decode(readFileSync(file)));
  if (!['.js', '.mjs', '.cjs'].includes(extension)) throw new Error('Its name must end in .json, .js, .mjs or .cjs.');
  const { default: exported } = (await import(pathToFileURL(file).href)) as { default?: unknown };
  // TypeScript compiles `export default` for CommonJS into a property of that name.
  return exported instanceof Object && 'default' in exported ? exported.default : exported;
}

/** Reads and checks a file of `forRoot` options. */
export async function loadConfig(file: string): Promise<BackroomOptions> {
  try {
    const options = await read(path.resolve(file));
    if (typeof options !== 'object' || options === null || Array.isArray(options)) {
      throw new Error('It must hold one object of options; in a module, as the default export.');
    }
    checkOptions(options);
    return options;
  } catch (cause) {
    throw new StartupError(`Cannot use the configuration ${file}. ${messageOf(cause)}`, { cause });
  }
}
