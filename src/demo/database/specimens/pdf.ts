/** A heading, and then its lines. */
export type Page = readonly string[];

const literal = (text: string): string => `(${text.replace(/[()\\]/g, '\\$&').replace(/[^ -\xff]/gu, '?')})`;

function drawing([heading = '', ...lines]: Page): string {
  return [
    'BT 0.93 0.8 0.8 rg /F 54 Tf 0.8 0.6 -0.6 0.8 60 50 Tm (SPECIMEN) Tj ET',
    `BT 0 g /F 16 Tf 28 372 Td ${literal(heading)} Tj /F 10 Tf 18 TL T*`,
    ...lines.map((line) => `${literal(line)} '`),
    'ET',
  ].join('\n');
}

/** A PDF of postcard-sized pages, each marked as a specimen. */
export function specimenPdf(pages: readonly Page[]): Buffer {
  const font = '<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>';
  const kids = pages.map((_, at) => `${3 + 2 * at} 0 R`).join(' ');
  const objects = [
    '<</Type/Catalog/Pages 2 0 R>>',
    `<</Type/Pages/Count ${pages.length}/Kids[${kids}]/MediaBox[0 0 298 420]/Resources<</Font<</F${font}>>>>>>`,
    ...pages
      .map(drawing)
      .flatMap((stream, at) => [
        `<</Type/Page/Parent 2 0 R/Contents ${4 + 2 * at} 0 R>>`,
        `<</Length ${stream.length}>>\nstream\n${stream}\nendstream`,
      ]),
  ];
  let body = '%PDF-1.4\n';
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  for (const [at, object] of objects.entries()) {
    table += `${String(body.length).padStart(10, '0')} 00000 n \n`;
    body += `${at + 1} 0 obj\n${object}\nendobj\n`;
  }
  const trailer = `trailer\n<</Size ${objects.length + 1}/Root 1 0 R>>\nstartxref\n${body.length}\n%%EOF\n`;
  return Buffer.from(body + table + trailer, 'latin1');
}
