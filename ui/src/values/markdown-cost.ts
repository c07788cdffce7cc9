// The Markdown parser runs on the page's one thread, and its time grows much faster than some texts do. These limits
// keep it to a fraction of a second.

const LONGEST = 20_000;
const MOST_LINES = 1000;
const MOST_MARKS = 3000;
const MOST_OPENERS = 1000;
const MOST_CELLS = 3000;
const DEEPEST = 8;
const WIDEST_INDENT = 64;
/** The parser may try each mark of a block with each other, and each character of a word as the end of a link. */
const MOST_PAIRED = 400;
const LONGEST_WORD = 2000;

/** What may open a quote, an item or a footnote at the start of a line. */
const OPENER = /[ \t]*(?:>|(?:[-+*]|\d{1,9}[.)])(?=[ \t]|$)|\[\^[^\]]*\]:)/gy;
const PAIRED = /[*_~`[\]<@]|www\.|:\/\//gi;
/** Chinese and Japanese have no spaces, and cost no more for that. */
const ASCII_WORD = /[!-~]+/g;
const MARK = /[*_~`[\]<>@|&\\]/g;

/** Nothing in fenced code is paired. */
const FENCED = /^```[^`\n]*\n[^]*?^```/gm;
/** A bullet with text after it always starts a paragraph of its own. */
const BEFORE_ITEM = /\n(?= {0,3}[-+*] +\S)/;
/** A table's head and the line under it. */
const TABLE = /^(\|[^|\n\\]*)+\|\n(\| *:?-+:? *)+\|\n/;

const countOf = (pattern: RegExp, text: string): number => text.match(pattern)?.length ?? 0;
const sumOf = (numbers: readonly number[]): number => numbers.reduce((sum, number) => sum + number, 0);

/** Whether work that grows with the square of each size is no more than that of one part of size `most`. */
const squaresFit = (sizes: readonly number[], most: number): boolean => sumOf(sizes.map((n) => n ** 2)) <= most ** 2;

/** A table's short rows are filled up to its width. */
function cellsIn(block: string): number {
  const lines = block.split('\n');
  return lines.length * Math.max(...lines.map((line) => countOf(/\|/g, line)));
}

/** The parts of a block within which marks are paired: its items, or a table's rows. */
function paragraphsOf(block: string): string[] {
  const [head = '', rule = ''] = block.split('\n', 2);
  const isTable = TABLE.test(block) && countOf(/\|/g, head) === countOf(/\|/g, rule);
  return block.split(isTable ? /\n(?=\|)/ : BEFORE_ITEM);
}

/** Whether a text can be parsed without holding the page up. */
export function isQuickToParse(text: string): boolean {
  if (text.length > LONGEST || countOf(MARK, text) > MOST_MARKS) return false;
  const lines = text.split(/\r\n?|\n/);
  if (lines.length > MOST_LINES) return false;
  const depths = lines.map((line) => countOf(OPENER, line));
  const blocks = lines
    .join('\n')
    .replace(FENCED, '')
    .split(/\n[ \t]*\n/);
  const marks = blocks.flatMap(paragraphsOf).map((paragraph) => countOf(PAIRED, paragraph));
  const words = (text.match(ASCII_WORD) ?? []).map(({ length }) => length);
  return (
    Math.max(...depths) <= DEEPEST &&
    sumOf(depths) <= MOST_OPENERS &&
    lines.every((line) => line.replaceAll('\t', '    ').search(/[^ >]/) <= WIDEST_INDENT) &&
    sumOf(blocks.map(cellsIn)) <= MOST_CELLS &&
    squaresFit(marks, MOST_PAIRED) &&
    squaresFit(words, LONGEST_WORD)
  );
}
