import { crc32, deflateSync } from 'node:zlib';

/** Each character is three dots wide and five high. A digit is one row of dots, as bits. */
const GLYPHS = new Map(
  (
    'A25755 B65656 C34443 D65556 E74647 F74644 G34553 H55755 I72227 J11152 K55655 L44447 M57755 N65555 O25552 P65644 ' +
    'Q25573 R65655 S34216 T72222 U55557 V55552 W55775 X55255 Y55222 Z71247 075557 126227 271747 371717 455711 574717 ' +
    '674757 771111 875757 975717 .00002 :02020 -00700 /11244'
  )
    .split(' ')
    .map((glyph) => [glyph.charAt(0), Array.from(glyph.slice(1), Number)]),
);

/** A dot is four pixels each way, which at two bits a pixel makes it one byte wide. */
const DOT = 4;
const [COLUMNS, LINE, MARGIN] = [30, 9, 6];
const WIDTH = 4 * COLUMNS + 2 * MARGIN;
const PALETTE = Buffer.from([0xf6, 0xf3, 0xea, 0x22, 0x26, 0x33, 0xb4, 0x23, 0x28]);
const [INK, RED] = [0b0101_0101, 0b1010_1010];
const STAMP = 'SPECIMEN - NOT A REAL DOCUMENT';

function chunk(type: string, data: Buffer): Buffer {
  const whole = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  whole.writeUInt32BE(data.length);
  whole.writeUInt32BE(crc32(whole.subarray(4, -4)), whole.length - 4);
  return whole;
}

/** A picture of some lines of capitals, marked as a specimen. */
export function specimenPng(text: readonly string[]): Buffer {
  const lines = [...text, '', STAMP];
  const height = (lines.length * LINE + MARGIN + 2) * DOT;
  // Each row of pixels begins with a byte that names its filter, which is none.
  const pixels = Buffer.alloc(height * (WIDTH + 1));
  for (const [row, line] of lines.entries()) {
    const capitals = line.normalize('NFD').replace(/\p{M}/gu, '').toUpperCase().slice(0, COLUMNS);
    for (const [column, character] of Array.from(capitals).entries()) {
      for (const [down, dots] of (GLYPHS.get(character) ?? []).entries()) {
        for (let at = 0; at < 3 * DOT; at++) {
          const [x, y] = [MARGIN + 4 * column + (at % 3), (MARGIN + LINE * row + down) * DOT + Math.floor(at / 3)];
          if (dots & (4 >> (at % 3))) pixels[y * (WIDTH + 1) + 1 + x] = line === STAMP ? RED : INK;
        }
      }
    }
  }
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 2, 3, 0, 0, 0]);
  header.writeUInt32BE(WIDTH * DOT);
  header.writeUInt32BE(height, 4);
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    chunk('IHDR', header),
    chunk('PLTE', PALETTE),
    chunk('IDAT', deflateSync(pixels)),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}
