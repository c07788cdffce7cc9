import { Composer, type CST, type Document, Lexer, LineCounter, Parser, type YAMLError } from 'yaml';
import { decodeText } from '../../../platform/settings/decode-text.js';
import type { Remark } from '../model/config-schemas.js';
import { fileTooLarge, invalidFile, MOST_BYTES, MOST_FAULTS } from './faults.js';

/** Deep enough for the deepest filter, inside a chart, inside a dashboard. */
export const DEEPEST = 120;
export const TOO_DEEP = `This nests more than ${DEEPEST} levels deep.`;

/** Words, marks and spaces. A file of the usual kind reaches this at about 65,000 lines. */
const MOST_LEXEMES = 600_000;

export type RemarkAt = (offset: number, detail: string, hint?: string) => Remark;

const OPTIONS = {
  // Whatever a `%YAML` line says, `no` and `2025-01-31` are text.
  schema: 'core',
  resolveKnownTags: false,
  // The library compares each key with all before it, which takes minutes in a large map.
  uniqueKeys: false,
} as const;

const STAR_HINT = "Put quotes around a text that begins with `*`, as in '*'.";

const HINTS: Partial<Record<YAMLError['code'], string>> = {
  BLOCK_AS_IMPLICIT_KEY: 'Check the indentation, and put quotes around a text that holds a colon.',
  TAB_AS_INDENT: 'Indent with spaces.',
  TAG_RESOLVE_FAILED: 'Put quotes around a text that begins with `!`.',
  BAD_ALIAS: STAR_HINT,
};

/** What text that was copied from a chat or a web page brings with it. */
function pastingHint(line: string): string | undefined {
  if (line.startsWith('```')) return 'Remove this line of backticks.';
  return line.includes('\u00a0') ? 'This line has a no-break space. Type an ordinary one.' : undefined;
}

const BARE_STAR = /(?:^|[\s,[{])\*(?=$|[\s:,\]}])/m;

/** The library takes `*:` for an alias, and often finds fault only with what follows, which may be on the next line. */
function starHint(lines: string): string | undefined {
  return BARE_STAR.test(lines.replaceAll(/"[^"\n]*"|'[^'\n]*'|#.*/g, '')) ? STAR_HINT : undefined;
}

function textOf(bytes: Uint8Array): string {
  if (bytes.length > MOST_BYTES) throw fileTooLarge();
  try {
    return decodeText(bytes).replaceAll(/\r\n?/g, '\n');
  } catch (error) {
    const lossy = new TextDecoder().decode(bytes);
    const lines = lossy.slice(0, Math.max(0, lossy.search(/[\0\ufffd]/))).split('\n');
    throw invalidFile([
      { line: lines.length, column: (lines.at(-1) ?? '').length + 1, detail: (error as Error).message },
    ]);
  }
}

/** Stops at once on nesting that would overflow the stack, and on a file that is little but faults. */
function* tokensOf(text: string, parser: Parser, remarkAt: RemarkAt): Generator<CST.Token> {
  let [errors, lexemes] = [0, 0];
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === 'error' && ++errors === 20) return;
    }
    if (++lexemes > MOST_LEXEMES)
      throw invalidFile([
        remarkAt(parser.offset, 'The file holds too much.', 'Split it, and apply the parts in turn.'),
      ]);
    if (parser.stack.length > DEEPEST) throw invalidFile([remarkAt(parser.offset, TOO_DEEP)]);
  }
  yield* parser.end();
}

/** The library makes an `Error` for each fault, and half a million stack traces would take many seconds. */
function firstDocuments(tokens: Iterable<CST.Token>, end: number): (Document.Parsed | undefined)[] {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    const [first, second] = new Composer(OPTIONS).compose(tokens, true, end);
    return [first, second];
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** The file's one document. Throws if the file is not well-formed YAML. */
export function parseYaml(bytes: Uint8Array): { readonly document: Document.Parsed; readonly remarkAt: RemarkAt } {
  const text = textOf(bytes);
  const lines = new LineCounter();
  lines.addNewLine(0);
  const remarkAt: RemarkAt = (offset, detail, hint) => {
    const { line, col: column } = lines.linePos(offset);
    return { line, column, detail, hint };
  };
  const tokens = tokensOf(text, new Parser(lines.addNewLine), remarkAt);
  const [document, second] = firstDocuments(tokens, text.length);
  if (!document) throw new Error('The composer was told to give a document.');

  const faults = new Map<number, Remark>();
  for (const { pos, message, code } of [...document.errors, ...document.warnings]) {
    if (faults.size > MOST_FAULTS) break;
    const fault = remarkAt(pos[0], `This is not valid YAML: ${message.slice(0, 200)}.`, HINTS[code]);
    // The later faults of a line follow from its first.
    if (faults.has(fault.line)) continue;
    const line = text.slice(lines.lineStarts[fault.line - 1], lines.lineStarts[fault.line]);
    const above = text.slice(lines.lineStarts[Math.max(0, fault.line - 2)], lines.lineStarts[fault.line - 1]);
    faults.set(fault.line, { ...fault, hint: pastingHint(line) ?? starHint(above + line) ?? fault.hint });
  }
  const more = second
    ? [remarkAt(second.range[0], 'A second document begins here.', 'Merge the two, with no `---`.')]
    : [];
  if (faults.size + more.length > 0) throw invalidFile([...faults.values(), ...more]);
  return { document, remarkAt };
}
