import { readFileSync } from 'node:fs';
import { isQuickToParse } from '../../ui/src/values/markdown-cost.js';

test.each([
  ['nested items', `${'- '.repeat(9000)}x`],
  ['nested items in one line of a list', `${'- '.repeat(149)}x`],
  ['nested quotes', `${'>'.repeat(500)}x`],
  ['many nested items', '- - - - - - - - a\n'.repeat(900)],
  ['items nested by indent', Array.from({ length: 100 }, (_, depth) => `${'  '.repeat(depth)}- a`).join('\n')],
  ['nested emphasis', '*a '.repeat(3000) + 'b* '.repeat(3000)],
  ['emphasis in rows that are no table', '| *a *a *a *a *a\n'.repeat(100) + '| b* b* b* b* b*\n'.repeat(100)],
  ['nested images', `${'![ '.repeat(700)}x${' ](a)'.repeat(700)}`],
  ['a wide table of short rows', `${'| a '.repeat(500)}\n${'| - '.repeat(500)}\n${'a\n'.repeat(900)}`],
  ['a link that trails off', `www.a${'.'.repeat(19_000)}x`],
  ['a long text', 'word '.repeat(4001)],
])('Markdown is not parsed if it has %s', (_, text) => {
  expect(isQuickToParse(text)).toBe(false);
});

test.each(['docs/engineers/formats.md', 'docs/api/export.md'])('a real page such as %s is parsed', (path) => {
  expect(isQuickToParse(readFileSync(path, 'utf8').slice(0, 20_000))).toBe(true);
});

test.each([
  ['a changelog', '- **api**: fix `thing` ([#12](https://example.com/12))\n'.repeat(80)],
  ['a table of names', `| Name | Was |\n| --- | --- |\n${'| `total_amount_cents` | `old_total` |\n'.repeat(80)}`],
  ['fenced code', `# Payload\n\n\`\`\`json\n${'"total_amount_cents": [1],\n'.repeat(200)}\`\`\`\n`],
])('so is %s, whose lines are parsed one by one', (_, text) => {
  expect(isQuickToParse(text)).toBe(true);
});

test('so is a long text with no spaces', () => {
  expect(isQuickToParse(`**注意** ${'支払いは完了しました。'.repeat(1000)}`)).toBe(true);
});
