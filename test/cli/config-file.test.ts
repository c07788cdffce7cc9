import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { loadConfig } from '../../src/cli/runtime/config-file.js';
import { makeFolder, removeFolders } from './folders.js';

afterAll(removeFolders);

function load(bytes) {
  const file = path.join(makeFolder(), 'Backroom.JSON');
  writeFileSync(file, bytes);
  return loadConfig(file);
}

const text = '{\r\n"include": ["café"]\r\n}';

test.each([
  ['UTF-8', Buffer.from(text)],
  ['UTF-8 with a byte-order mark', Buffer.from(`\uFEFF${text}`)],
  ['UTF-16LE', Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
  ['UTF-16LE with no mark', Buffer.from(text, 'utf16le')],
  ['UTF-16BE with no mark', Buffer.from(text, 'utf16le').swap16()],
])('a file saved as %s is read', async (_, bytes) => {
  expect(await load(bytes)).toEqual({ include: ['café'] });
});

test.each([
  ['a legacy code page', Buffer.from(text, 'latin1'), /Save it as UTF-8/],
  ['a trailing comma', '{\n"jobs": true,\n}', /not valid JSON: .* at line 3\.$/],
  ['an unquoted secret', '{"secret": hunter2}', /not valid JSON: Unexpected token 'h'\.$/],
  ['a list', '[]', /one object of options/],
  ['nothing in it', '', /not valid JSON/],
])('a file with %s is refused with the cause', async (_, bytes, message) => {
  await expect(load(bytes)).rejects.toThrow(message);
});

describe('a module', () => {
  const modules = [
    ['a.mjs', 'export default { exclde: [] }', /exclde. is not known.*exclude/],
    ['b.cjs', 'module.exports = { poolSize: 1 }', /poolSize: Expected at least 4/],
    ['c.js', 'exports.default = { writable: "yes" }', /options.writable: /],
    ['d.mjs', 'export const writable = true', /default export/],
    ['e.mjs', 'throw new Error("No vault")', /e.mjs. No vault$/],
    ['f.yaml', 'writable: true', /must end in .json/],
  ] as const;
  let messages;

  // In a process of its own, since Jest has its own way of loading modules.
  beforeAll(() => {
    const cwd = makeFolder();
    for (const [name, code] of modules) writeFileSync(path.join(cwd, name), code);
    const script = `
      import { loadConfig } from ${JSON.stringify(new URL('../../dist/cli/runtime/config-file.js', import.meta.url))};
      const refusal = async (name) => [name, await loadConfig(name).catch((error) => error.message)];
      console.log(JSON.stringify(await Promise.all(process.argv.slice(1).map(refusal))));`;
    const args = ['--input-type=module', '-e', script, ...modules.map(([name]) => name)];
    messages = new Map(JSON.parse(execFileSync(process.execPath, args, { cwd, encoding: 'utf8' })));
  });

  test.each(modules)('%s, with `%s`, is refused with the cause', (name, _, message) => {
    expect(messages.get(name)).toMatch(message);
  });
});
