import { createHash } from 'node:crypto';

const words = (text) => text.trim().split(/\s+/);

const UNSTORABLE = ['\0', 'a\0b', '\ud800', 'a\udc00'];

/** PostgreSQL cannot compress the last to fit an index. */
const LONG = ['x'.repeat(300), 'x'.repeat(70_000), createHash('shake128', { outputLength: 4400 }).digest('hex')];

const NAMES = words(`__proto__ constructor toString hasOwnProperty $self * . .. a..b team. team.name.x extra.a.0 tags
  customers rates backroom.audit_events admin id iban score labels extra seen_at calls_at ref tier active team`);

const NUMBERS = words(`0 -0 -1 1.5 2147483648 9007199254740993 9223372036854775808 1e21 1e309 -1e309 1e-400 1e999999
  NaN Infinity 0x10 ١٢ ${'9'.repeat(400)} 0.${'0'.repeat(400)}1`);

const TIMES = words(`2023-02-29 2024-13-01 0000-00-00 0000-01-01 9999-12-31 275760-09-14 -0001-01-01 infinity 24:00:01
  2024-03-01T25:00:00Z 2024-03-01T00:00:00+99:99 0001-01-01T00:00:00+15:00 9999-12-31T23:59:59.9999999Z
  last_0_days last_99999999999_days Mars/Olympus +25:00 Etc/GMT+12 UTC+3 local`);

const ODD = [
  ...['', ' ', '\r\n', '\u202e', '😀'.repeat(90), 'İß', '\uffff', '00000000-0000-0000-0000-000000000000'],
  ...words(`' " \\ % _ %00 ~ , */ $1 $& { {} [] null true =1+1 <a> \\u0000`),
];

export const badText = (dice) => dice.pick(dice.pick([UNSTORABLE, LONG, NAMES, NUMBERS, TIMES, ODD]));

/** JSON that `JSON.stringify` cannot write. */
const raw = (text) => `<raw>${text}</raw>`;
export const toJson = (value) => JSON.stringify(value).replace(/"<raw>(.*?)<\/raw>"/g, '$1');

const JSON_NUMBERS = [0, -1, 1.5, 2 ** 31 - 1, 2 ** 31, 2 ** 53 - 1, 1e21, 1e308, 5e-324];
JSON_NUMBERS.push(...['1e999', '-1e999', '-0', '9'.repeat(400)].map(raw));

const SHAPES = [null, true, [], {}, [null], [[]], [{}], { user: 'region' }, { user: '__proto__' }, { a: '\0' }];
SHAPES.push({ '\ud800': 1 }, JSON.parse('{"__proto__": {"a": 1}}'), raw('['.repeat(6000) + ']'.repeat(6000)));

/** Mostly of the type of `valid`, since a wrong type seldom gets past validation. */
export function badValue(dice, valid) {
  const kind = dice.below(4) ? typeof valid : dice.pick(['string', 'number', 'object']);
  if (kind === 'string') return badText(dice);
  return dice.pick(kind === 'number' ? JSON_NUMBERS : SHAPES);
}
