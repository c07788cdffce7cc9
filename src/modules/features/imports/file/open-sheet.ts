import { Problem } from '../../../../query/problem.js';
import { type CsvOptions, openCsv } from './csv.js';
import type { Sheet } from './sheet.js';
import type { Upload } from './upload.js';
import { openWorkbook, type WorkbookOptions } from './workbook.js';
import { refuseOtherBytes } from './wrong-files.js';

/** Detects the format from the first bytes, since file names and media types are often wrong. */
export async function openSheet(upload: Upload, options: CsvOptions & WorkbookOptions): Promise<Sheet> {
  const start = await upload.read(0, 8);
  refuseOtherBytes(start);
  const isZip = ['504b0304', '504b0506'].includes(start.toString('hex', 0, 4));
  const sheet = await (isZip ? openWorkbook(upload, options) : openCsv(upload, options));
  if (sheet.head.length === 0) throw new Problem(400, 'empty_file', 'The file has no rows.');
  return sheet;
}
