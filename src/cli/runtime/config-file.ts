import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { type BackroomOptions, checkOptions } from '../../modules/options.js';
import { decodeText } from '../../modules/platform/settings/decode-text.js';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { messageOf } from './failure.js';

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
  if (extension === '.json') return parseJson(decodeText(readFileSync(file)));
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
