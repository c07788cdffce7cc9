import { deflateRawSync } from 'node:zlib';

function numbers(...fields) {
  return Buffer.concat(
    fields.map(([value, bytes]) => Buffer.from(Array.from({ length: bytes }, (_, at) => (value >>> (8 * at)) & 255))),
  );
}

/** A ZIP file, with no checksums. `claims` makes a part lie about its size. */
export function zip(parts, claims = {}) {
  const [bodies, directory] = [[], []];
  let offset = 0;
  for (const [path, text] of Object.entries(parts)) {
    const [name, plain] = [Buffer.from(path), Buffer.from(text as string)];
    const packed = deflateRawSync(plain);
    const sizes = [
      [packed.length, 4],
      [claims[path] ?? plain.length, 4],
      [name.length, 2],
      [0, 2],
    ];
    const common = numbers([20, 2], [0, 2], [8, 2], [0, 4], [0, 4], ...sizes);
    const body = Buffer.concat([numbers([0x04034b50, 4]), common, name, packed]);
    directory.push(numbers([0x02014b50, 4], [20, 2]), common, Buffer.alloc(10), numbers([offset, 4]), name);
    bodies.push(body);
    offset += body.length;
  }
  const [listing, count] = [Buffer.concat(directory), [bodies.length, 2]];
  const end = numbers([0x06054b50, 4], [0, 4], count, count, [listing.length, 4], [offset, 4], [0, 2]);
  return Buffer.concat([...bodies, listing, end]);
}

const relationships = (...targets) =>
  `<Relationships>${targets.map(([type, path]) => `<Relationship Id="${type}" Type="x/${type}" Target="${path}"/>`).join('')}</Relationships>`;

/** The parts of a workbook around a sheet's XML, for what no library writes. */
export function partsAround(rows, strings = '') {
  return {
    '_rels/.rels': relationships(['officeDocument', 'xl/workbook.xml']),
    'xl/workbook.xml': '<x:workbook><x:sheets><x:sheet name="One" r:id="worksheet"/></x:sheets></x:workbook>',
    'xl/_rels/workbook.xml.rels': relationships(['worksheet', '/xl/one.xml'], ['sharedStrings', 'strings.xml']),
    'xl/strings.xml': `<sst>${strings}</sst>`,
    'xl/one.xml': `<x:worksheet><x:sheetData>${rows}</x:sheetData></x:worksheet>`,
  };
}
