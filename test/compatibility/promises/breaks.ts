/** Who writes a value: the user's program (`in`) or Backroom (`out`). With `either`, only removals count. */
type Direction = 'in' | 'out' | 'either';

const REVERSE = { in: 'out', out: 'in', either: 'either' } as const;
const FLOORS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems'];
const CEILINGS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems'];

function follow(schema, root) {
  if (!schema?.$ref) return schema;
  return follow(
    schema.$ref
      .split('/')
      .slice(1)
      .reduce((node, key) => node[key], root),
    root,
  );
}

/** The alternatives of a schema, each with at most one type and one value. */
function casesOf(given, root) {
  const schema = follow(given, root);
  const union = schema.anyOf ?? schema.oneOf;
  if (union) return union.flatMap((each) => casesOf(each, root));
  if (Array.isArray(schema.type)) return schema.type.map((type) => ({ ...schema, type }));
  const values = 'const' in schema ? [schema.const] : schema.enum;
  return values?.map((value) => ({ type: value === null ? 'null' : typeof value, value })) ?? [schema];
}

const nameOf = (each) => ('value' in each ? JSON.stringify(each.value) : (each.type ?? 'anything'));

const covers = (wide, narrow) => [undefined, narrow.type, narrow.type === 'integer' && 'number'].includes(wide.type);

function narrowings(old, now) {
  return [
    ...FLOORS.filter((limit) => now[limit] > (old[limit] ?? -Infinity)),
    ...CEILINGS.filter((limit) => now[limit] < (old[limit] ?? Infinity)),
    ...['pattern', 'format'].filter((rule) => now[rule] !== undefined && now[rule] !== old[rule]),
    ...(now.additionalProperties === false && old.additionalProperties !== false ? ['additionalProperties'] : []),
  ].map((rule) => `: is narrowed by ${rule}`);
}

/**
 * Compares JSON schemas of two documents, and names what would break a program written against the old one. It also
 * knows the type `function`, which has the schemas `takes` and `gives`.
 */
export function schemaComparer(oldRoot, newRoot) {
  const known = { in: new Map(), out: new Map(), either: new Map() };
  const under = (name, old, now, direction) => compare(old, now, direction).map((fault) => name + fault);

  function compareProperties(old, now, direction) {
    const [before, after] = [old.required ?? [], now.required ?? []];
    const faults = Object.entries(old.properties ?? {}).flatMap(([name, schema]) => {
      if (!Object.hasOwn(now.properties ?? {}, name)) return `.${name}: is removed`;
      if (direction === 'out' && before.includes(name) && !after.includes(name)) return `.${name}: may now be missing`;
      return under(`.${name}`, schema, now.properties[name], direction);
    });
    const demanded = direction === 'in' ? after.filter((name) => !before.includes(name)) : [];
    return [...faults, ...demanded.map((name) => `.${name}: is now required`)];
  }

  function compareCases(old, now, direction) {
    if (old.type === undefined || now.type === undefined) return [];
    const part = (key, name, way) =>
      typeof old[key] === 'object' && typeof now[key] === 'object' ? under(name, old[key], now[key], way) : [];
    const isChanged = 'default' in old && JSON.stringify(old.default) !== JSON.stringify(now.default);
    return [
      ...(direction === 'in' && !('value' in old) ? narrowings(old, now) : []),
      ...(direction === 'in' && isChanged ? [': has another default'] : []),
      ...compareProperties(old, now, direction),
      ...part('items', '[]', direction),
      ...part('additionalProperties', '.*', direction),
      ...part('takes', '(takes)', REVERSE[direction]),
      ...part('gives', '(gives)', direction),
    ];
  }

  const least = (attempts, otherwise) => attempts.sort((a, b) => a.length - b.length)[0] ?? [otherwise];

  function compareUnions(olds, nows, direction) {
    // An answer may gain a value, such as a new state, but not a type.
    if (direction === 'out') {
      return nows.flatMap((now) =>
        least(
          olds
            .filter((old) => covers(old, now) || ('value' in now && old.type === 'integer'))
            .map((old) => compareCases(old, now, direction)),
          `: may now be ${nameOf(now)}`,
        ),
      );
    }
    return olds.flatMap((old) => {
      const takers = nows.filter((now) => covers(now, old) && (!('value' in now) || now.value === old.value));
      return least(
        takers.map((now) => compareCases(old, now, direction)),
        `: no longer takes ${nameOf(old)}`,
      );
    });
  }

  function compare(oldSchema, newSchema, direction: Direction): string[] {
    const [old, now] = [follow(oldSchema, oldRoot), follow(newSchema, newRoot)];
    const seen = known[direction].get(old) ?? known[direction].set(old, new Map()).get(old);
    if (!seen.has(now)) {
      // A schema that holds itself meets this empty list.
      seen.set(now, []);
      seen.set(now, [...new Set(compareUnions(casesOf(old, oldRoot), casesOf(now, newRoot), direction))]);
    }
    return seen.get(now);
  }

  return under;
}
