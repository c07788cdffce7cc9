import { existsSync } from 'node:fs';
import path from 'node:path';
import { BLOCK, PAGES, read, ROOT } from './pages.js';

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

test('the index lists every page', () => {
  const listed = read('docs/README.md').match(/(?<=\]\()\w+\/[\w-]+\.md(?=\))/g);
  const pages = Object.keys(PAGES).filter((page) => !page.endsWith('README.md'));
  expect([...new Set(listed)].map((page) => `docs/${page}`).sort()).toEqual(pages.sort());
});

test('the map of the code names only files and folders that exist', () => {
  const named = read('docs/project/code-map.md')
    .replace(BLOCK, '')
    .match(/(?<=`)[\w.-]+\/[\w./-]*(?=`)/g);
  const isThere = (name) => ['', 'src', 'src/modules'].some((base) => existsSync(path.join(ROOT, base, name)));
  expect([...named, 'core/none.ts'].filter((name) => !isThere(name))).toEqual(['core/none.ts']);
});
