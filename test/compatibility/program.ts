import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { ROOT } from './pages.js';

// Node would scan all of the compiler for its exports before an `import`.
export const ts = createRequire(import.meta.url)('typescript');

const { name, exports } = JSON.parse(readFileSync(path.join(ROOT, 'package.json'), 'utf8'));

/** The built declarations of each entry point, by the name under which users import it. */
export const ENTRY_POINTS = Object.fromEntries(
  Object.entries<any>(exports)
    .filter(([, target]) => target.types)
    .map(([entry, { types }]) => [name + entry.slice(1), path.join(ROOT, types)]),
);

/** A strict program of files on disk, and of `texts`, which holds files by their paths. */
export function createProgram(files, texts = {}, overrides = {}) {
  const { config } = ts.readConfigFile(path.join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const paths = Object.fromEntries(Object.entries(ENTRY_POINTS).map(([entry, file]) => [entry, [file]]));
  const given = { ...config.compilerOptions, rootDir: '.', noEmit: true, declaration: false, paths, ...overrides };
  const { options } = ts.convertCompilerOptionsFromJson(given, ROOT);
  const host = ts.createCompilerHost(options);
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
  host.fileExists = (file) => file in texts || ts.sys.fileExists(file);
  host.directoryExists = (folder) => folder.endsWith('.md') || ts.sys.directoryExists(folder);
  host.readFile = (file) => texts[file] ?? ts.sys.readFile(file);
  return ts.createProgram([...files, ...Object.keys(texts)], options, host);
}
