import type { Catalog, Dependency, Field, Resource, RuleStep } from '../model.js';
import type { Policy } from './context.js';

/**
 * SQL from the application's code, to which no policy can be applied: a computed field, or a query object's builder.
 */
type HandWritten = Extract<Field['source'], { kind: 'computed' }> | Extract<RuleStep, { kind: 'subquery' }>;

interface Reading {
  readonly resource: Resource;
  readonly fields: readonly Field[];
  /** False when it reads only the row at hand, which the caller's scope has already let through. */
  readonly otherRows: boolean;
}

const ALIAS = 'backroom_row';
const NAME = /"((?:[^"]|"")+)"|[\p{L}_][\p{L}\p{N}_$]*/gu;
const WHOLE_ROW = new RegExp(`${ALIAS}\\b(?!\\s*\\.\\s*[^\\s*])`);

const readings = new WeakMap<HandWritten, readonly Reading[]>();

function flatten(dependencies: readonly Dependency[] = []): Dependency[] {
  return dependencies.flatMap((dependency) => [dependency, ...flatten(dependency.dependsOn)]);
}

/** Guesses what the SQL reads, from the names in its text and from `dependsOn`. It errs towards finding too much. */
function findReadings(code: HandWritten, owner: Resource, catalog: Catalog): Reading[] {
  const text =
    code.kind === 'computed'
      ? code.sql(ALIAS)
      : code
          .select()
          .filter((part) => typeof part === 'string')
          .join(' ');
  const names = [...text.matchAll(NAME)].map(([word, quoted]) => quoted?.replaceAll('""', '"') ?? word.toLowerCase());
  const declared = flatten(code.dependsOn);
  return [...catalog.resources.values()].flatMap((resource) => {
    const { schema, name, source } = resource.table;
    if (source !== owner.table.source) return [];
    const isOwn = schema === owner.table.schema && name === owner.table.name;
    if (isOwn && resource.name !== owner.name) return [];
    const uses = declared.filter(({ table }) => table === name || table === `${schema}.${name}`);
    // A builder always names its own table in its FROM, so that alone does not mean that it reads other rows.
    const otherRows = uses.length > 0 || (names.includes(name) && !(isOwn && code.kind === 'subquery'));
    if (!isOwn && !otherRows) return [];
    const whole = (isOwn && WHOLE_ROW.test(text)) || uses.some(({ columns }) => !columns);
    const columns = [...names, ...uses.flatMap((use) => use.columns ?? [])];
    const fields = [...resource.fields.values()].filter(
      ({ source }) => source.kind === 'column' && (whole || columns.includes(source.column)),
    );
    return { resource, fields, otherRows };
  });
}

/** Whether hand-written SQL reads a resource, a field or rows that the policy hides from the caller. */
export function readsConcealed(code: HandWritten, owner: Resource, catalog: Catalog, policy: Policy): boolean {
  const found = readings.get(code) ?? findReadings(code, owner, catalog);
  readings.set(code, found);
  return found.some(
    ({ resource, fields, otherRows }) =>
      !policy.canRead(resource) ||
      (otherRows && policy.scope(resource) !== undefined) ||
      fields.some(({ name }) => policy.visibility(resource, name) !== 'visible'),
  );
}
