import { workbook } from '../imports/kit.js';
import { partsAround, zip } from '../imports/zip.js';
import { badText } from './bad-values.js';
import { damageBytes } from './damage.js';

const ROWS = [
  ['id', 'name', 'region', 'balance', 'born_on', 'seen_at', 'calls_at', 'active', 'tier', 'labels', 'extra', 'team'],
  [1, 'Zoë', 'north', 12.5, '1990-01-31', '2024-03-25 09:30', '09:30', 'yes', 'gold', '["a"]', '{"a":1}', 1],
  ['', 'Bo', 'north', 7, '1991-01-31', '2024-03-26 09:30', '10:30', 'no', 'basic', 'a, b', '[]', 1],
];

const csv = (rows) =>
  rows.map((row) => row.map((cell) => `"${String(cell).replaceAll('"', '""')}"`).join(',')).join('\r\n');

const inline = (text, at) => `<c r="${at}" t="inlineStr"><is><t>${text}</t></is></c>`;
const PARTS = partsAround(
  `<row r="1"><c r="A1" t="s"><v>0</v></c>${inline('name', 'B1')}${inline('born_on', 'C1')}${inline('active', 'D1')}</row>
   <row r="2"><c r="A2" t="n"><v>1</v></c>${inline('Zoë', 'B2')}<c r="C2" s="1"><v>33000</v></c><c r="D2" t="b"><v>1</v></c></row>`,
  '<si><t>id</t></si>',
);
PARTS['xl/_rels/workbook.xml.rels'] = PARTS['xl/_rels/workbook.xml.rels'].replace(
  '</',
  '<Relationship Id="s" Type="x/styles" Target="styles.xml"/></',
);
PARTS['xl/styles.xml'] =
  '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="yyyy-mm-dd"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>';

export const VALID_FILES = {
  csv: Buffer.from(csv(ROWS)),
  utf16: Buffer.from(`\ufeff${csv(ROWS)}`, 'utf16le'),
  workbook: await workbook({ One: ROWS }, (book) => (book.created = book.modified = new Date(0))),
  parts: zip(PARTS),
};

function withBadCell(dice) {
  const rows = structuredClone(ROWS);
  dice.pick(rows)[dice.below(ROWS[0].length)] = badText(dice);
  return Buffer.from(csv(rows));
}

/** Well-formed or not, with one attribute or one text replaced. */
function withBadValue(dice, xml) {
  const { index, 0: old } = dice.pick([...xml.matchAll(/(?<==")[^"]*|(?<=<[vt]>)[^<]*/g)]);
  const text = dice.below(4)
    ? badText(dice)
    : dice.pick(['ZZZZZZZ1', 'A99999999999', '_x0000_', '_xD800_', '&#0;', '&x;', 'd', 'e']);
  return xml.slice(0, index) + text + xml.slice(index + old.length);
}

function withPart(dice, change) {
  const path = dice.below(2) ? 'xl/one.xml' : dice.pick(Object.keys(PARTS));
  return zip({ ...PARTS, [path]: change(dice, PARTS[path]) });
}

export const BAD_FILES = {
  'a CSV file with a bad cell': withBadCell,
  'a CSV file with damaged bytes': (dice) => damageBytes(dice, dice.pick([VALID_FILES.csv, VALID_FILES.utf16])),
  'a workbook with damaged bytes': (dice) => damageBytes(dice, dice.pick([VALID_FILES.workbook, VALID_FILES.parts])),
  'a workbook with damaged XML': (dice) => withPart(dice, damageBytes),
  'a workbook with a bad value': (dice) => withPart(dice, withBadValue),
};
