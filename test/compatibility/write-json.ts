import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const prettier = fileURLToPath(new URL('../../node_modules/prettier/bin/prettier.cjs', import.meta.url));

export function writeJson(file, value) {
  writeFileSync(file, JSON.stringify(value));
  execFileSync(process.execPath, [prettier, '--write', path.resolve(file)]);
}
