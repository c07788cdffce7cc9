import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { createProgram, ROOT, ts } from './program.js';

const NAMES = ['README.md', ...readdirSync(path.join(ROOT, 'docs')).map((name) => `docs/${name}`)];
const read = (name) => readFileSync(path.join(ROOT, name), 'utf8');
const PAGES = Object.fromEntries(NAMES.filter((name) => name.endsWith('.md')).map((name) => [name, read(name)]));

const BLOCK = /^ *```(\w*).*\n([^]*?)^ *```$/gm;
/** An example that begins with its file's name can be imported by the others on its page. */
const FILE_NAME = /^\/\/ (?:\S+\/)?([\w.-]+\.m?[jt]s)\n/;
const EXTENSIONS = { ts: 'ts', typescript: 'ts', js: 'js', javascript: 'js', mjs: 'js' };

/** Each example is a module, padded so that an error has the line that it has on the page. */
function examplesOf([page, text]) {
  return [...text.matchAll(BLOCK)]
    .filter(([, language]) => language in EXTENSIONS)
    .map(({ 1: language, 2: code, index }) => {
      const line = text.slice(0, index).split('\n').length;
      const name = FILE_NAME.exec(code)?.[1] ?? `${line}.${EXTENSIONS[language]}`;
      return [path.join(ROOT, page, name), '\n'.repeat(line) + code];
    });
}

test('every example compiles against the public entry points', () => {
  const wrong =
    "```ts\nimport { createServer } from 'backroom-admin';\nawait createServer({ writeable: true });\n```\n```ts\ndefineResource(Invoice, { labelField: 'numbr' });\n```";
  const examples = Object.fromEntries(Object.entries({ ...PAGES, 'wrong.md': wrong }).flatMap(examplesOf));
  const leftOut = path.join(ROOT, 'test/compatibility/docs/left-out.d.ts');
  const program = createProgram([leftOut], examples, { allowJs: true, checkJs: true, moduleDetection: 'force' });
  const errors = Object.keys(examples)
    .map((name) => program.getSourceFile(name))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .map(({ file, start, messageText }) => {
      const page = path.relative(ROOT, path.dirname(file.fileName));
      return `${page}:${file.getLineAndCharacterOfPosition(start).line + 1} ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
    });
  expect(errors).toEqual([
    expect.stringMatching(/^wrong\.md:3 .*'writeable'/),
    expect.stringMatching(/^wrong\.md:6 .*numbr/),
  ]);
}, 180_000);

/** As GitHub makes them. */
function anchorsOf(text) {
  const headings = text.replace(BLOCK, '').match(/(?<=^#+ ).*/gm) ?? [];
  const slugs = headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, at) => {
    const earlier = slugs.slice(0, at).filter((other) => other === slug).length;
    return earlier ? `${slug}-${earlier}` : slug;
  });
}

function brokenLinksOf([page, text]) {
  const links =
    text
      .replace(BLOCK, '')
      .replace(/`[^`\n]*`/g, '')
      .match(/(?<=\]\()[^)\s]+|(?<=^\[.+\]: )\S+/gm) ?? [];
  const isBroken = (link) => {
    const [file, anchor] = link.split('#');
    const target = file ? path.join(path.dirname(page), file) : page;
    if (file && !existsSync(path.join(ROOT, target))) return true;
    return anchor !== undefined && !anchorsOf(file ? read(target) : text).includes(anchor);
  };
  return links.filter((link) => !/^\w+:/.test(link) && isBroken(link)).map((link) => `${page}: ${link}`);
}

test('every link leads to a file, and to a heading in it', () => {
  const wrong = '# One, `two`\n[a](#one-two) [b](#three) [c](docs/none.md) [d](README.md#none) [e](README.md)';
  expect(Object.entries({ ...PAGES, 'wrong.md': wrong }).flatMap(brokenLinksOf)).toEqual(
    ['#three', 'docs/none.md', 'README.md#none'].map((link) => `wrong.md: ${link}`),
  );
});
