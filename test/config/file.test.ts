import fc from 'fast-check';
import { parse } from 'yaml';
import { z } from 'zod';
import { MOST_BYTES } from '../../src/modules/features/config/file/faults.js';
import { readConfigFile } from '../../src/modules/features/config/file/read-file.js';
import { writeConfigFile } from '../../src/modules/features/config/file/write-file.js';
import { differencesBetween } from '../../src/query/differences.js';
import { layoutSchema } from '../../src/modules/features/layouts/model/layout-schemas.js';
import { ExactNumber } from '../../src/query/exact-json.js';

const layouts = { name: 'layouts', schema: layoutSchema };
const things = { name: 'things', schema: z.strictObject({ value: z.unknown(), size: z.number().optional() }) };

const read = (file) => readConfigFile(Buffer.from(file), [layouts, things]);
const definitions = (file) => {
  const { entries, faults } = read(file);
  expect(faults).toEqual([]);
  return entries.map(({ definition }) => definition);
};
const write = (kind, list) => writeConfigFile(new Map([[kind, list]]));

function faultsOf(file) {
  const words = (faults) => faults.map(({ line, column, detail }) => `${line}:${column} ${detail}`);
  try {
    return words(read(file).faults);
  } catch (error) {
    if (error.code !== 'invalid_config') throw error;
    return words(error.details.faults);
  }
}

const FILE = `# Backroom configuration. See what it would change with \`backroom config diff\`.

version: 1

layouts:
  - resource: cards
    label: Cartes à puce
    columns: [name, "no"]
    quick_filters:
      - label: Large
        filter_group:
          conditional: and
          expressions:
            - property: amount
              operator: gt
              values: ["100"]
    fields:
      amount:
        label: Sum
        help: "Two\\nlines"
      name:
        label: "007"

  - resource: loans
`;

describe('writing', () => {
  test("keys follow the schema, and a map's go by name, however they were stored", () => {
    const filter_group = { expressions: [{ values: ['100'], operator: 'gt', property: 'amount' }], conditional: 'and' };
    const cards = {
      fields: { name: { label: '007' }, amount: { help: 'Two\nlines', label: 'Sum' } },
      quick_filters: [{ filter_group, label: 'Large' }],
      ...{ columns: ['name', 'no'], label: 'Cartes à puce', resource: 'cards' },
    };
    expect(write(layouts, [cards, { resource: 'loans' }])).toBe(FILE);
  });

  test('text that looks like something else stays text, for a reader of YAML 1.1 too', () => {
    const texts = 'no|on|y|Null|~|007|1e3|1.10|0x1F|1_000|12:30|2025-01-31|*|<<|#a|a: b|- a| a |!a|.inf|'.split('|');
    const list = [{ value: texts }, ...texts.map((text) => ({ value: { [text || 'empty']: text } }))];
    expect(definitions(write(things, list))).toEqual(list);
    expect(parse(write(things, list), { version: '1.1' }).things[0]).toEqual(list[0]);
  });

  test('what YAML does not allow, or 1.1 takes for a line break, is escaped', () => {
    const texts = [...'\x7f\x80\x85\x9f\u2028\u2029\ufeff\ufffe\uffff\x1b\t'].flatMap((odd) => [odd, `a${odd}'b`]);
    const list = [{ value: texts }, ...texts.map((text) => ({ value: { [text]: [text] } }))];
    expect(write(things, list)).toMatch(/^[\n -~]*$/);
    expect(definitions(write(things, list))).toEqual(list);
  });

  test('a long number keeps every digit', () => {
    const value = [new ExactNumber('9007199254740993'), new ExactNumber('0.12345678901234567890123'), 1e21, -1.5e-9];
    expect(definitions(write(things, [{ value }]))).toStrictEqual([{ value }]);
  });

  test('any value comes back as it was', () => {
    const odd = fc.constantFrom(...'\n\r\t #:-"\'\\\u0085\u2028\ufeff\u00a0\u001b0e.a[,'.split(''));
    const text = fc.oneof(fc.string({ unit: odd }), fc.string({ unit: 'binary' }));
    const { value: values } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        text,
        fc.oneof(fc.integer(), fc.boolean(), fc.constant(null)),
        fc.array(tie('value'), { maxLength: 3 }),
        fc.dictionary(text.filter(Boolean), tie('value'), { maxKeys: 3, noNullPrototype: true }),
      ),
    }));
    const comesBack = (value) => expect(definitions(write(things, [{ value }]))).toEqual([{ value }]);
    fc.assert(fc.property(values, comesBack), { seed: 1, numRuns: 200 });
  });
});

describe('reading', () => {
  test.each(
    Object.entries({
      'a byte-order mark': `\ufeff${FILE}`,
      CRLF: FILE.replaceAll('\n', '\r\n'),
      'CR alone': FILE.replaceAll('\n', '\r'),
      comments: FILE.replaceAll('\n', ' # a note\n# another\n'),
      'document markers': `%YAML 1.1\n---\n${FILE.replace('"no"', 'no')}...\n`,
      'UTF-16': Buffer.from(`\ufeff${FILE}`, 'utf16le'),
      'UTF-16, big-endian': Buffer.from(`\ufeff${FILE}`, 'utf16le').swap16(),
      JSON: JSON.stringify(parse(FILE), null, '\t'),
    }),
  )('is the same with %s', (_, file) => expect(definitions(file)).toEqual(parse(FILE).layouts));

  test('a value without quotes is taken as it was meant', () => {
    const file = `version: 1
layouts: [{ resource: 2024, label: True, columns: [1.10, 007], sort: { property: 5 } }]
things: [{ value: [100, 007, 1.10, 1e3, no], size: 1.50 }]`;
    expect(definitions(file)).toEqual([
      { resource: '2024', label: 'True', columns: ['1.10', '007'], sort: { property: '5' } },
      { value: [100, '007', '1.10', '1e3', 'no'], size: 1.5 },
    ]);
  });

  test('anchors, aliases and merges are followed', () => {
    const file =
      'version: 1\nlayouts:\n- &base { resource: a, columns: &c [x] }\n- { resource: b, <<: *base, documents: *c }';
    expect(definitions(file)[1]).toEqual({ resource: 'b', columns: ['x'], documents: ['x'] });
  });

  test('every fault is named at once, with its line and column', () => {
    const file = `version: 1
layuots: []
things: none
layouts:
  - resource: cards
    colums: [name]
    lable: Cards
    sections:
      - label: Main
        folded: 3
  - resource: loans
    resource: debts
    label: "a\\0"
  - just text`;
    expect(faultsOf(file).sort()).toEqual([
      '10:9 `folded` must be true or false.',
      '12:5 The key `resource` is given twice.',
      '13:5 A name cannot be `.` or `..`, or hold control characters.',
      '13:5 Text cannot hold a NUL character, or half of a surrogate pair.',
      '14:5 An entry must be a map of keys and values.',
      '2:1 Backroom has no kind of entry called `layuots`.',
      '3:1 `things` must be a list.',
      '6:5 Unknown key "colums".',
      '7:5 Unknown key "lable".',
      '9:9 `fields` is required.',
    ]);
  });

  const bomb = Array.from({ length: 12 }, (_, level) => `a${level + 1}: &a${level + 1} [${`*a${level},`.repeat(9)}]`);
  test.each([
    ['nothing', '', /^1:1 The file is empty/],
    ['only comments', '# a note\n\n', /The file is empty/],
    ['only a version', 'version: 1\n', /nothing but its version/],
    ['no version', 'layouts: []', /must say `version: 1`/],
    ['a newer format', '# a\nversion: 2\nwidgets: 1', /^2:1 The file has format version 2/],
    ['another sort of file', 'id,name\n1,Zoë\n', /not a configuration of Backroom/],
    ['two documents', 'version: 1\nlayouts: []\n---\nthings: []', /^3:1 A second document/],
    ['a tab', 'version: 1\nlayouts:\n\t- resource: a', /^3:1 This is not valid YAML: Tabs/],
    ['a tag', 'version: 1\nthings: [{ value: !!binary aGk= }]', /^2:19 This is not valid YAML/],
    ['another encoding', Buffer.from('version: 1\n# à', 'latin1'), /^2:3 .*Save it as UTF-8/],
    ['an alias bomb', ['a0: &a0 x', ...bomb].join('\n'), /aliases in this file repeat too much/],
    ['an alias of itself', 'version: 1\nthings: &a [*a]', /^2:\d+ This nests more than/],
    ['an unknown alias', 'version: 1\nthings: *all', /^2:9 No anchor/],
    ['deep brackets', `things: ${'['.repeat(1_000_000)}`, /^1:\d+ This nests more than/],
    ['deep lists', '- '.repeat(1_000_000), /^1:\d+ This nests more than/],
    ['a key that would set a prototype', 'version: 1\nthings: [{ value: { __proto__: { a: 1 } } }]', /cannot be a key/],
  ])('refuses %s', (_, file, fault) => expect(faultsOf(file)).toEqual([expect.stringMatching(fault)]));

  test.each(['*: { can: [read] }', '*:\n        can: [read]', '{ *: { can: [read] } }', 'a: { can: [*] }'])(
    'says to put quotes around the star in %j',
    (line) => {
      const faults = [expect.objectContaining({ hint: expect.stringContaining("as in '*'") })];
      const refusal = expect.objectContaining({ details: { faults: expect.arrayContaining(faults) } });
      expect(() => read(`version: 1\nthings:\n  - value:\n      ${line}\n`)).toThrow(refusal);
    },
  );

  test('refuses a file over the limit', () => {
    expect(() => read(FILE.padEnd(MOST_BYTES + 1))).toThrow('holds at most 2 MB');
  });
});

test("differences match a list's items by name, and say when they have moved", () => {
  const [main, money] = [
    { label: 'Main', fields: ['id'] },
    { label: 'Money', fields: ['sum'] },
  ];
  const differences = differencesBetween(
    { resource: 'cards', sections: [main, money] },
    { sections: [{ ...money, folded: true }, main], resource: 'cards', label: 'Cards' },
  );
  expect(differences.map(({ path, before, after }) => [path.map(({ name }) => name).join('/'), before, after])).toEqual(
    [
      ['sections/order', ['Main', 'Money'], ['Money', 'Main']],
      ['sections/Money/folded', undefined, true],
      ['label', undefined, 'Cards'],
    ],
  );
});

test('two items of one name are compared one by one', () => {
  const [number, line] = ['number', 'line'].map((type) => ({ name: 'Sales', type }));
  const [difference, ...others] = differencesBetween({ charts: [number] }, { charts: [number, line] });
  expect(difference.path.map(({ name }) => name)).toEqual(['charts', 'Sales (2)', 'name']);
  expect(others).toMatchObject([{ after: 'line' }]);
});
