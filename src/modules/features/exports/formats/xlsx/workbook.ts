const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `${SCHEMAS}/spreadsheetml/2006/main`;
const RELATIONSHIPS = `${SCHEMAS}/officeDocument/2006/relationships`;
export const SPREADSHEET_TYPE = 'application/vnd.openxmlformats-officedocument.spreadsheetml';

export const SHEET_PATH = 'xl/worksheets/sheet1.xml';
export const SHEET_END = '</sheetData></worksheet>';
/** The significant digits that a spreadsheet keeps of a number. */
export const MOST_DIGITS = 15;
/** Places in `cellXfs`. A number with n decimals has the style `number + n`. */
export const STYLE = { header: 1, text: 2, date: 3, dateTime: 4, number: 5 };

const TEXT_FORMAT = 49;
const FIRST_OWN_FORMAT = 164;
const ENTITIES: Readonly<Record<string, string>> = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot', '\r': '#13' };
/** What must be escaped: markup, characters that XML cannot hold, and text that looks like an `_xHHHH_` escape. */
const SPECIAL = /[&<>"]|[^\t\n -\ufffd]|_(?=x[\da-fA-F]{4})/g;

export function escapeText(text: string): string {
  return text.replace(SPECIAL, (character) => {
    const entity = ENTITIES[character];
    return entity ? `&${entity};` : `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`;
  });
}

function list(tag: string, items: readonly string[]): string {
  return `<${tag} count="${items.length}">${items.join('')}</${tag}>`;
}

function styles(): string {
  const numbers = Array.from({ length: MOST_DIGITS + 1 }, (_, decimals) => (0).toFixed(decimals));
  const codes = ['yyyy\\-mm\\-dd', 'yyyy\\-mm\\-dd\\ hh:mm:ss', ...numbers];
  const font = (weight: string): string => `<font>${weight}<sz val="11"/><name val="Calibri"/></font>`;
  const fill = (pattern: string): string => `<fill><patternFill patternType="${pattern}"/></fill>`;
  const style = (format: number, fontId = 0): string =>
    `<xf numFmtId="${format}" fontId="${fontId}" fillId="0" borderId="0" applyNumberFormat="1" applyFont="1"/>`;
  const formats = codes.map((code, index) => `<numFmt numFmtId="${FIRST_OWN_FORMAT + index}" formatCode="${code}"/>`);
  const ownStyles = codes.map((_, index) => style(FIRST_OWN_FORMAT + index));
  return [
    list('numFmts', formats),
    list('fonts', [font(''), font('<b/>')]),
    list('fills', [fill('none'), fill('gray125')]),
    list('borders', ['<border><left/><right/><top/><bottom/><diagonal/></border>']),
    list('cellStyleXfs', [style(0)]),
    list('cellXfs', [style(0), style(TEXT_FORMAT, 1), style(TEXT_FORMAT), ...ownStyles]),
    list('cellStyles', ['<cellStyle name="Normal" xfId="0" builtinId="0"/>']),
  ].join('');
}

function relationships(targets: Readonly<Record<string, string>>): string {
  const items = Object.entries(targets).map(
    ([kind, target], index) =>
      `<Relationship Id="rId${index + 1}" Type="${RELATIONSHIPS}/${kind}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${items.join('')}</Relationships>`;
}

/** Excel refuses a sheet's name that is long, holds certain marks, or is `History`. */
function sheetName(title: string): string {
  const name = title.slice(0, 31).replace(/[\\/?*:[\]'\p{Cc}\p{Surrogate}]/gu, ' ');
  return /^\s*(history)?\s*$/i.test(name) ? 'Records' : name.trim();
}

/** Every file in a one-sheet workbook except the sheet itself, by path. */
export function workbookParts(title: string): [string, string][] {
  const override = (path: string, kind: string): string =>
    `<Override PartName="/${path}" ContentType="${SPREADSHEET_TYPE}.${kind}+xml"/>`;
  const types = [
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>',
    '<Default Extension="xml" ContentType="application/xml"/>',
    override('xl/workbook.xml', 'sheet.main'),
    override('xl/styles.xml', 'styles'),
    override(SHEET_PATH, 'worksheet'),
  ];
  const sheet = `<sheet name="${escapeText(sheetName(title))}" sheetId="1" r:id="rId1"/>`;
  return Object.entries({
    '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types">${types.join('')}</Types>`,
    '_rels/.rels': relationships({ officeDocument: 'xl/workbook.xml' }),
    'xl/workbook.xml': `<workbook xmlns="${MAIN}" xmlns:r="${RELATIONSHIPS}"><sheets>${sheet}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relationships({ worksheet: 'worksheets/sheet1.xml', styles: 'styles.xml' }),
    'xl/styles.xml': `<styleSheet xmlns="${MAIN}">${styles()}</styleSheet>`,
  }).map(([path, xml]) => [path, DECLARATION + xml]);
}

/** The sheet's XML before its first row. It freezes that row, so that the header stays in view. */
export function sheetStart(widths: readonly number[]): string {
  const pane = '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>';
  const columns = widths.map(
    (width, index) => `<col min="${index + 1}" max="${index + 1}" width="${width}" customWidth="1"/>`,
  );
  const views = `<sheetViews><sheetView workbookViewId="0">${pane}</sheetView></sheetViews>`;
  return `${DECLARATION}<worksheet xmlns="${MAIN}">${views}<cols>${columns.join('')}</cols><sheetData>`;
}
