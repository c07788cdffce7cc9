import { stringifyExactJson, type Value } from '../../../../query/exact-json.js';
import { instantsIn } from './cell-format.js';
import { encodeLines, type FileFormat } from './file-format.js';

export const JSON_LINES: FileFormat = {
  contentType: 'application/x-ndjson',
  read: (rows) => rows.values(),
  encode(batches, { columns, timeZone }) {
    const inZone = instantsIn(timeZone);
    // Written member by member, since an object would move a column named `2024` to the front.
    const members = columns.map(({ name, header = name, type }) => {
      const key = `${JSON.stringify(header)}:`;
      return (value: Value): string => {
        if (typeof value === 'object' && value !== null) return key + stringifyExactJson(value);
        return key + JSON.stringify(type === 'timestamp' && typeof value === 'string' ? inZone(value) : value);
      };
    });
    return encodeLines(batches, '', (row) => `{${members.map((write, index) => write(row[index] ?? null)).join()}}\n`);
  },
};
