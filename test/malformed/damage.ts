import { badText, badValue, toJson } from './bad-values.js';

const isTree = (value) => typeof value === 'object' && value !== null;

function placesIn(tree) {
  return Object.keys(tree).flatMap((key) => [[tree, key], ...(isTree(tree[key]) ? placesIn(tree[key]) : [])]);
}

/** A copy with one value replaced, removed, repeated or renamed. */
export function damageJson(dice, valid) {
  const root = { value: structuredClone(valid) };
  const [parent, key] = dice.pick(placesIn(root));
  const [value, how] = [parent[key], parent === root ? 9 : dice.below(10)];
  if (how > 2) parent[key] = badValue(dice, value);
  else if (Array.isArray(parent)) parent.splice(Number(key), 1, ...Array(dice.pick([0, 2, 600])).fill(value));
  else {
    delete parent[key];
    if (how > 0) Object.defineProperty(parent, badText(dice), { value, enumerable: true, configurable: true });
  }
  return root.value;
}

export function damageBytes(dice, valid) {
  const bytes = Buffer.from(valid);
  const at = dice.below(bytes.length);
  const how = dice.below(4);
  if (how === 0) return bytes.subarray(0, at);
  if (how === 1) return Buffer.concat([bytes.subarray(0, at), Buffer.from(badText(dice)), bytes.subarray(at)]);
  for (let flips = 1 + dice.below(3); flips > 0; flips--)
    bytes[dice.below(bytes.length)] ^= dice.pick([1, 32, 128, 255]);
  return bytes;
}

/** Damages what is inside, if there is an inside. */
export function damageCursor(dice, cursor) {
  const inside = Buffer.from(cursor, 'base64url').toString();
  // One in 256 of the sealed ones starts with a brace by chance.
  if (!/^\{".*\}$/s.test(inside))
    return dice.pick([badText(dice), damageBytes(dice, cursor).toString(), cursor.repeat(12)]);
  return Buffer.from(toJson(damageJson(dice, JSON.parse(inside)))).toString('base64url');
}

/** Short enough for Node to take the request line. A lone surrogate becomes the bytes that a careless client sends. */
export const encode = (text) =>
  encodeURIComponent(text.slice(0, 9000).replace(/\p{Surrogate}/gu, '\u{10ffff}')).replaceAll(
    '%F4%8F%BF%BF',
    '%ED%A0%80',
  );

const badPart = (dice) => (dice.below(8) ? encode(badText(dice)) : dice.pick(['%', '%zz', '%C0%80', '%FF']));

const HEADERS =
  `authorization cookie content-type content-encoding accept accept-encoding accept-language idempotency-key
  idempotency-key user-agent x-request-id x-forwarded-for x-forwarded-proto origin range if-none-match`.split(/\s+/);

const DAMAGES = {
  path(dice, { parts }) {
    const name = dice.pick(Object.keys(parts));
    return { parts: { ...parts, [name]: (dice.below(4) ? '' : parts[name]) + badPart(dice) } };
  },
  query(dice, { query, parameters }) {
    const name = dice.below(6) && parameters.length ? dice.pick(parameters) : badPart(dice);
    const others = dice.below(6) ? query.filter(([other]) => other !== name) : query;
    return { query: [...others, [name, badPart(dice)]] };
  },
  header(dice, { headers }) {
    const name = dice.pick(HEADERS);
    const text = Buffer.from(badText(dice))
      .toString('latin1')
      .slice(0, 9000)
      .replace(/[^ -~\x80-\xff]/g, '\t');
    return { headers: { ...headers, [name]: dice.pick(['', `${headers[name] ?? 'a'}; charset=`]) + text } };
  },
  json: (dice, { json }) => ({ json: damageJson(dice, json) }),
  bytes: (dice, { json, bytes }) => ({ bytes: damageBytes(dice, bytes ?? toJson(json)) }),
};

/** The request with one thing wrong, so that the rest carries it as deep as it can go. */
export function damageRequest(dice, request) {
  const { parts, parameters, json, bytes } = request;
  const weights = {
    path: 2 * Object.keys(parts).length,
    query: 1 + Math.min(parameters.length, 10),
    header: 2,
    json: json ? 4 + Math.min(placesIn(json).length, 30) : 0,
    bytes: json || bytes ? 1 : 0,
  };
  const kind = dice.pick(Object.entries(weights).flatMap(([name, weight]) => Array(weight).fill(name)));
  return { ...request, ...DAMAGES[kind](dice, request) };
}
