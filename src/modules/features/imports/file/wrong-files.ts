import { Problem } from '../../../../query/problem.js';

const SIGNATURES = [
  ['d0cf11e0', 'an old Excel workbook (.xls), or one that has a password'],
  ['255044462d', 'a PDF document'],
  ['1f8b', 'compressed with gzip'],
  ['377abcaf', 'a 7-Zip archive'],
  ['526172211a', 'a RAR archive'],
  ['89504e47', 'an image'],
  ['ffd8ff', 'an image'],
  ['7b5c727466', 'a rich text document'],
] as const;

const PARTS = [
  [/^content\.xml$/, 'an OpenDocument file (.ods)'],
  [/^xl\/workbook\.bin$/, 'a binary Excel workbook (.xlsb)'],
  [/^word\//, 'a Word document'],
  [/^ppt\//, 'a PowerPoint presentation'],
  [/\.iwa$/, 'an Apple Numbers file'],
] as const;

function wrongFile(what: string): Problem {
  return new Problem(415, 'unsupported_file', `The file is ${what}.`, {
    hint: 'Open it in a spreadsheet, and save it as .xlsx or CSV.',
  });
}

export function refuseOtherBytes(start: Buffer): void {
  const hex = start.toString('hex', 0, 8);
  const what = SIGNATURES.find(([signature]) => hex.startsWith(signature))?.[1];
  if (what) throw wrongFile(what);
}

/** Banking systems often write a web page or XML and call it `.xls`. */
export function refuseOtherText(start: string): void {
  if (/^\s*<(?:\?xml|!doctype|html|table|meta)\b/i.test(start)) throw wrongFile('a web page or XML');
  if (/^\s*(?:\[\s*)?\{\s*"/.test(start)) throw wrongFile('JSON');
  if (start.slice(0, 2000).split('\0', 10).length === 10) throw wrongFile('not text');
}

export function otherArchive(names: readonly string[]): Problem {
  const what = PARTS.find(([part]) => names.some((name) => part.test(name)))?.[1];
  return wrongFile(what ?? 'a ZIP archive with no workbook in it');
}
