// What any store must do. Each function takes a signed-in client of a server that holds the data set.
import fc from 'fast-check';
import { isDeepStrictEqual } from 'node:util';
import { and } from '../kit.js';
import { model, tables } from './data-set.js';
import { evaluate } from './evaluate.js';
import * as draw from './generators.js';
import { takes } from './offers.js';

const SEED = Number(process.env.TEST_SEED ?? 20_240_229);

async function post(api, path, body) {
  const answer = await api.post(path, body);
  if (answer.status >= 300) throw new Error(`${path} ${JSON.stringify(body)} answered ${answer.text}`);
  return answer.body;
}

const page = (api, resource, query, pagination) =>
  post(api, `/api/resources/${resource}/query`, { ...query, pagination });
const valuesOf = (pages) => pages.flatMap(({ data }) => data.map(({ values }) => values));
const list = async (api, resource, query) => valuesOf([await page(api, resource, query, { per_page: 500 })]);

/** Compares with the oracle, unless the clock crossed the edge of a period since `since`, and there are two answers. */
function agree(actual, resource, query, { since, segments = {}, view = (rows): any => rows }) {
  const answerAt = (now) => view(evaluate({ model, tables, segments }, resource, query, now));
  const expected = answerAt(since);
  if (!isDeepStrictEqual(actual, expected) && !isDeepStrictEqual(expected, answerAt(Date.now()))) return;
  expect({ resource, query: JSON.stringify(query), rows: actual }).toEqual({
    resource,
    query: JSON.stringify(query),
    rows: expected,
  });
}

async function checkList(api, resource, query, context = { since: Date.now() }) {
  agree(await list(api, resource, query), resource, query, context);
  const { count } = await post(api, `/api/resources/${resource}/count`, { ...query, exact: true });
  agree(count, resource, query, { ...context, view: (rows) => rows.length });
}

async function checkWalk(api, resource, query, per_page, context = { since: Date.now() }) {
  const follow = async (start, link) => {
    const pages = [start];
    while (pages.at(-1).meta[link] && pages.length <= tables[resource].length) {
      pages.push(await page(api, resource, query, { per_page, cursor: pages.at(-1).meta[link] }));
    }
    return pages;
  };
  const forwards = await follow(await page(api, resource, query, { per_page }), 'next_cursor');
  agree(valuesOf(forwards), resource, query, context);
  agree(valuesOf((await follow(forwards.at(-1), 'previous_cursor')).reverse()), resource, query, context);
  const number = Math.ceil(forwards.length / 2);
  const fromNumbered = await follow(await page(api, resource, query, { per_page, page: number }), 'next_cursor');
  agree(valuesOf(fromNumbered), resource, query, { ...context, view: (rows) => rows.slice((number - 1) * per_page) });
}

const forAll = (numRuns, shape, check) =>
  fc.assert(
    fc.asyncProperty(
      fc.noBias(draw.resourceName.chain((name) => fc.record({ resource: fc.constant(name), ...shape(name) }))),
      check,
    ),
    { seed: SEED, numRuns, endOnFailure: true },
  );

const sometimes = (arbitrary) => fc.oneof(arbitrary, fc.constant(undefined));
const queryOn = (resource, more = {}) =>
  fc.record({
    filter_group: draw.group(resource),
    sort: draw.sort(resource),
    fields: draw.fields(resource),
    time_zone: draw.zone,
    ...more,
  });

export const filtersAgree = (api, runs) =>
  forAll(
    runs,
    (resource) => ({ query: queryOn(resource) }),
    ({ resource, query }) => checkList(api, resource, query),
  );

export const searchesAgree = (api, runs) =>
  forAll(
    runs,
    (resource) => ({
      query: queryOn(resource, { search: draw.search, filter_group: sometimes(draw.group(resource, 0)) }),
    }),
    ({ resource, query }) => checkList(api, resource, query),
  );

export const walksAgree = (api, runs) =>
  forAll(
    runs,
    (resource) => ({
      query: queryOn(resource, { filter_group: sometimes(draw.group(resource, 0)) }),
      size: fc.integer({ min: 3, max: 12 }),
    }),
    ({ resource, query, size }) => checkWalk(api, resource, query, size),
  );

/** Every sortable property of the resource's own, both ways. */
export async function singleSortsAgree(api, resource) {
  for (const property of draw.sortable(resource).filter((name) => !name.includes('.'))) {
    for (const direction of ['asc', 'desc']) {
      await checkWalk(api, resource, { sort: { property, direction }, fields: model[resource].key }, 14);
    }
  }
}

/** Every operator on every property, with its opposite. */
export async function negationsComplement(api, resource) {
  const fields = model[resource].key;
  const sort = fields.map((property) => ({ property, direction: 'asc' }));
  const names = (rows) => rows.map((row) => JSON.stringify(row)).sort();
  const everything = names(await list(api, resource, { fields }));
  for (const [index, kind] of draw.conditionKinds(resource).entries()) {
    const [[condition, time_zone]]: any = fc.sample(fc.noBias(fc.tuple(kind, draw.zone)), {
      seed: SEED + index,
      numRuns: 1,
    });
    const since = Date.now();
    const query = { fields, sort, time_zone, filter_group: and(condition) };
    const rows = await list(api, resource, query);
    agree(rows, resource, query, { since });
    if (draw.negate(condition) === condition) continue;
    const others = await list(api, resource, { ...query, filter_group: and(draw.negate(condition)) });
    expect({ condition, rows: names([...rows, ...others]) }).toEqual({ condition, rows: everything });
  }
}

export function segmentsAgree(api, freshness, runs) {
  let made = 0;
  const shape = (resource) => ({
    rule: queryOn(resource, { filter_group: draw.group(resource, 1) }),
    top: queryOn(resource, { filter_group: draw.group(resource, 0) }),
  });
  return forAll(runs, shape, async ({ resource, rule: { fields, ...rule }, top }) => {
    const name = `${freshness.replace('_', '-')}-${++made}`;
    const context = { since: Date.now(), segments: { [name]: { resource, ...rule } } };
    await post(api, '/api/segments?wait=true', { name, resource, freshness, ...rule });
    await checkWalk(api, resource, { segment: name, fields }, 12, context);
    await checkList(api, resource, { segment: name, fields, filter_group: top.filter_group }, context);
    await checkWalk(api, resource, { ...top, segment: name }, 12, context);
    const holders = Object.entries<any>(model).flatMap(([holder, { relations }]) =>
      Object.keys(relations)
        .filter((property) => relations[property].kind === 'one' && relations[property].target === resource)
        .filter((property) => takes(holder, property, 'in_segment'))
        .map((property) => [holder, property]),
    );
    for (const [holder, property] of [[resource, '$self'], ...holders]) {
      const { key } = model[holder];
      for (const operator of ['in_segment', 'not_in_segment']) {
        const filter_group = and({ property, operator, values: [name] });
        await checkList(
          api,
          holder,
          { fields: key, sort: { property: key[0], direction: 'asc' }, filter_group },
          context,
        );
      }
    }
    expect((await api.delete(`/api/segments/${name}`)).status).toBeLessThan(300);
  });
}
