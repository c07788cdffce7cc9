// The meaning of a query, over plain rows. It shares no code with what it judges.
import { dayOf, isWithin } from './calendar.js';
import { compare, decimal, fold, isNumberLike, order, orderBytes } from './values.js';

// A `world` is { model, tables, segments, now, zone }.

const inScope = (world, resource, rows) => {
  const { scope } = world.model[resource];
  return scope ? rows.filter((row) => matches(world, resource, row, scope)) : rows;
};

const related = (world, relation, row) =>
  row ? inScope(world, relation.target, relation.find(row, world.tables)) : [];

function fieldValue(world, resource, row, name) {
  const { compute, rules } = world.model[resource].fields[name];
  if (!row) return null;
  if (rules) return Object.keys(rules).find((choice) => matches(world, resource, row, rules[choice])) ?? null;
  return compute ? compute(row) : row[name];
}

/** Follows a property from a row, to a field and its value or to a relation and its rows. */
function follow(world, resource, row, property) {
  const [name, ...rest] = Array.isArray(property) ? property : property.split('.');
  if (name === '$self') return { target: resource, rows: [row] };
  const { fields, relations } = world.model[resource];
  if (relations[name]) {
    const { target } = relations[name];
    const rows = related(world, relations[name], row);
    return rest.length ? follow(world, target, rows[0], rest) : { target, rows };
  }
  const value = fieldValue(world, resource, row, name);
  if (!rest.length) return { field: fields[name], value };
  const step = (inside, key) =>
    typeof inside === 'object' && inside && Object.hasOwn(inside, key) ? inside[key] : null;
  return { field: { type: 'json-path' }, value: rest.reduce(step, value) };
}

/** Below, at or above zero as the value is to the operand; NaN if the two cannot be compared. */
function position(world, field, value, operand) {
  if (field.type === 'timestamp' && operand.length === 10) return order(dayOf(value, world.zone), operand);
  if (field.type !== 'json-path') return compare(field, value, operand);
  if (isNumberLike(operand))
    return isNumberLike(value) && !Array.isArray(value) ? order(decimal(value), decimal(operand)) : NaN;
  return typeof value === 'string' ? orderBytes(value, operand) : NaN;
}

function equals(world, field, value, operand) {
  if (value === null || operand === null) return value === operand;
  if (field.type !== 'json-path') return position(world, field, value, operand) === 0;
  if (typeof value === 'number') return isNumberLike(operand) && decimal(value) === decimal(operand);
  return typeof value !== 'object' && String(value) === String(operand);
}

function fitsPattern(text, pattern) {
  const toRegExp = (part) => ({ '%': '.*', _: '.' })[part] ?? `\\u{${[...part].at(-1).codePointAt(0).toString(16)}}`;
  return new RegExp(`^${pattern.replace(/\\?./gsu, toRegExp)}$`, 'su').test(text);
}

function holds(world, { field, value, target, rows }, operator, operands) {
  if (operator === 'exist') return rows ? rows.length > 0 : value !== null;
  if (operator === 'some') return rows.some((row) => matches(world, target, row, operands[0]));
  if (operator === 'in_segment') {
    return operands.some((name) => rows.some((row) => isMember(world, name, row)));
  }
  if (operator === 'eq') return operands.some((operand) => equals(world, field, value, operand));
  if (value === null) return false;
  const at = (index) => position(world, field, value, operands[index]);
  const text = (method) =>
    typeof value === 'string' && operands.some((operand) => value.toLowerCase()[method](operand.toLowerCase()));
  const has = (operand) => value.some((item) => item !== null && compare(field.element, item, operand) === 0);
  return {
    gt: () => at(0) > 0,
    gte: () => at(0) >= 0,
    lt: () => at(0) < 0,
    lte: () => at(0) <= 0,
    between: () => at(0) >= 0 && at(1) <= 0,
    contains: () => text('includes'),
    starts_with: () => text('startsWith'),
    ends_with: () => text('endsWith'),
    like: () => fitsPattern(value, operands[0]),
    ilike: () => fitsPattern(value.toLowerCase(), operands[0].toLowerCase()),
    includes: () => operands.some(has),
    includes_all: () => operands.every(has),
    within: () => operands.some((period) => isWithin(field.type, value, period, world)),
  }[operator]();
}

function isMember(world, name, row) {
  const { resource, filter_group, time_zone = 'UTC' } = world.segments[name];
  return matches({ ...world, zone: time_zone }, resource, row, filter_group);
}

function matches(world, resource, row, filter) {
  if (filter.conditional) {
    const test = (expression) => matches(world, resource, row, expression);
    return filter.conditional === 'and' ? filter.expressions.every(test) : filter.expressions.some(test);
  }
  const positive = filter.operator === 'none' ? 'some' : filter.operator.replace(/^not_/, '');
  const answer = holds(world, follow(world, resource, row, filter.property), positive, filter.values);
  return positive === filter.operator ? answer : !answer;
}

function isFound(world, resource, row, search) {
  const texts = world.model[resource].searchable.map((property) => follow(world, resource, row, property).value ?? '');
  return search.split(/\s+/).every((word) => texts.some((text) => fold(text).includes(fold(word))));
}

function sorted(world, resource, rows, sorts) {
  const direction = sorts.at(-1)?.direction ?? 'asc';
  const terms = [...sorts, ...world.model[resource].key.map((property) => ({ property, direction }))];
  return rows.toSorted((left, right) => {
    for (const term of terms) {
      const [a, b] = [left, right].map((row) => follow(world, resource, row, term.property));
      const hasNull = a.value === null || b.value === null;
      const sign = hasNull ? order(a.value === null, b.value === null) : compare(a.field, a.value, b.value);
      if (sign) return term.direction === 'desc' ? -sign : sign;
    }
    return 0;
  });
}

/** The `values` of every row that a query lists, in order. The query must name its `fields`. */
export function evaluate(data, resource, query, now) {
  const world = { ...data, now, zone: query.time_zone ?? 'UTC' };
  const rows = inScope(world, resource, world.tables[resource]).filter(
    (row) =>
      (!query.segment || isMember(world, query.segment, row)) &&
      (!query.search || isFound(world, resource, row, query.search)) &&
      (!query.filter_group || matches(world, resource, row, query.filter_group)),
  );
  const sorts = [query.sort ?? world.segments?.[query.segment]?.sort ?? []].flat();
  return sorted(world, resource, rows, sorts).map((row) =>
    Object.fromEntries(query.fields.map((property) => [property, follow(world, resource, row, property).value])),
  );
}
