import { type Property, propertyName, sortsOf } from '../../query/ast.js';
import { quote } from '../../query/problem.js';
import type { KeptFields } from '../conventions.js';
import type { RuleInput } from '../define/query-object.js';
import { type Draft, rowsOf } from '../draft/draft.js';
import { addMistake, type Report } from '../draft/report.js';
import { labelOf } from '../draft/words.js';
import { entityScopes } from '../entities/entity-scope.js';
import { freshnessOn } from '../external.js';
import { present } from '../guess/present.js';
import type { PlainResource } from '../guess/table.js';
import type { DatabaseSchema } from '../introspect/schema.js';
import type { Catalog, DeclaredSegment, Dependency, Relation, Rule, VirtualProperty } from '../model.js';
import { toRule } from '../rules/to-rule.js';
import { HOME, prefixOf, sourceOf } from '../sources.js';
import { awaitedIn } from './candidates.js';
import { type CatalogInput, inputOf } from './catalog-input.js';
import { faultInPath, type Shape } from './check-paths.js';
import { defaultSearchable, defaultSort } from './defaults.js';
import { type ComputedFaults, draftOf } from './fields.js';
import { keptFieldsOf, softDeleteScope, withInheritedOptions } from './kept-fields.js';
import { linkOperators } from './link-operators.js';
import { chooseOrigins } from './origins.js';
import { relate } from './relations.js';
import { withStoredSettings } from './stored-settings.js';
import { inTimestampZone } from './timestamp-zone.js';

const CHILDREN_LEFT_OUT =
  'the rows of the tables that inherit from it are left out. To show them, grant SELECT on the whole table.';
const OWN_SOURCE_ONLY =
  "SQL reads only the resource's own source, so leave the source's name out. To reach another, declare a relation.";

/** What the steps that finish one resource share. */
interface Work {
  readonly draft: Draft;
  readonly kept: KeptFields;
  readonly rule: (input: RuleInput, option: string) => Rule;
  readonly mistake: (option: string, detail: string) => void;
}

export function buildCatalog(
  { tables: described, incomingKeys }: DatabaseSchema,
  input: CatalogInput,
  faults: ComputedFaults = new Map(),
): Report & { catalog: Catalog } {
  const awaited = awaitedIn(described, input);
  const report: Report = { mistakes: [], warnings: [], flags: new Map(), awaited };
  const tables = inTimestampZone(described, input.timestampZone);
  const chosen = chooseOrigins(tables, input, report);
  const origins = withInheritedOptions(withStoredSettings(chosen, input.settings ?? [], report));
  const drafts = origins.map((origin) => draftOf(origin, origins, faults, report));
  const relationsOf = relate(drafts, tables, input, report);
  const withOperators = linkOperators(drafts, tables);
  const shaped = drafts.map((draft) => {
    const work = workOn(draft, input, report);
    const { relations: found, broken } = relationsOf(draft);
    const relations = withOperators(draft, found);
    const shape: Shape = {
      fields: draft.fields,
      relations,
      virtuals: virtualsOf(work, relations),
      ...(broken.size > 0 && { brokenRelations: broken }),
    };
    return { work, shape: awaited ? { ...shape, awaitedRelations: missingRelations(draft, relations) } : shape };
  });
  const shapes = new Map(shaped.map(({ work, shape }) => [work.draft.name, shape]));

  const plain = shaped.map(({ work, shape }) => ({
    draft: work.draft,
    resource: resourceOf(work, shape, shapes, input),
  }));
  const resources = new Map(present(plain, report).map((resource) => [resource.name, resource]));
  for (const { name, ownRowsOnly } of resources.values())
    if (ownRowsOnly) report.warnings.push(`Resource ${quote(name)}: ${CHILDREN_LEFT_OUT}`);
  const segments = new Map<string, DeclaredSegment>();
  for (const { work, shape } of shaped) {
    for (const segment of segmentsOf(work)) {
      const option = `segment ${quote(segment.name)}`;
      // A sort on a property that no longer exists is kept, so that the segment is reported broken instead of being
      // listed in another order.
      for (const { property } of segment.sort) isSound(work, option, faultInPath(property, 'sorted', shape, shapes));
      if (segments.has(segment.name)) work.mistake(option, 'another segment has this name.');
      else segments.set(segment.name, segment);
    }
  }
  return { ...report, catalog: { resources, segments, incomingKeys, ...(awaited && { awaited }) } };
}

function missingRelations({ definition }: Draft, relations: ReadonlyMap<string, Relation>): Map<string, string[]> {
  const missing = Object.entries(definition.relations ?? {}).filter(([name]) => !relations.has(name));
  return new Map(missing.map(([name, { on }]) => [name, Object.keys(on)]));
}

/** `billing:invoices` reads "Billing invoices", as a table of the schema `billing` does. */
function defaultLabel({ name, schema: { table } }: Draft): string {
  return labelOf(table.source !== undefined && name.startsWith(prefixOf(table)) ? name.replace(':', ' ') : name);
}

function workOn(draft: Draft, input: CatalogInput, report: Report): Work {
  const { dataSource } = inputOf(input, draft.schema.table);
  const mistake: Work['mistake'] = (option, detail) => addMistake(report, draft.name, option, detail);
  const checkDependencies = (option: string, dependencies: readonly Dependency[] = []): void => {
    for (const { table, dependsOn } of dependencies) {
      if ([...(input.sources?.keys() ?? [])].some((source) => table.startsWith(`${source}:`)))
        mistake(option, `\`dependsOn\` names ${quote(table)}. ${OWN_SOURCE_ONLY}`);
      checkDependencies(option, dependsOn);
    }
  };
  for (const [name, { dependsOn }] of Object.entries(draft.definition.computed ?? {}))
    checkDependencies(`computed ${quote(name)}`, dependsOn);
  const rule: Work['rule'] = (given, option) => {
    const steps = toRule(given, draft, dataSource);
    for (const step of steps) if (step.kind === 'subquery') checkDependencies(option, step.dependsOn);
    if (draft.key.length === 0 && steps.some((step) => step.kind === 'subquery')) {
      mistake(option, 'a query builder needs a resource with a key. Declare `key`.');
    }
    if (draft.external && steps.some((step) => step.kind === 'subquery')) {
      mistake(option, 'a query builder needs a resource in PostgreSQL.');
    }
    return steps;
  };
  return { draft, kept: keptFieldsOf(draft, report), rule, mistake };
}

function isSound({ mistake }: Work, option: string, fault: string | undefined): boolean {
  if (fault !== undefined) mistake(option, fault);
  return fault === undefined;
}

function virtualsOf(
  { draft, rule, mistake }: Work,
  relations: ReadonlyMap<string, Relation>,
): Map<string, VirtualProperty> {
  const virtuals = new Map<string, VirtualProperty>();
  for (const [name, virtual] of Object.entries(draft.definition.virtual ?? {})) {
    const option = `virtual ${quote(name)}`;
    const label = virtual.label ?? labelOf(name);
    if (draft.fields.has(name) || relations.has(name)) mistake(option, 'a field or a relation has this name.');
    else if ('when' in virtual) virtuals.set(name, { name, label, type: 'boolean', rule: rule(virtual.when, option) });
    else {
      const choices = Object.entries(virtual.choices).map(([value, input]) => ({ value, rule: rule(input, option) }));
      virtuals.set(name, { name, label, type: 'enum', choices });
    }
  }
  return virtuals;
}

function resourceOf(work: Work, shape: Shape, shapes: ReadonlyMap<string, Shape>, input: CatalogInput): PlainResource {
  const { draft, kept } = work;
  const { name, schema, entity, key, definition } = draft;
  const canSort = (property: Property): boolean =>
    isSound(work, 'defaultSort', faultInPath(property, 'sorted', shape, shapes));
  const canSearch = (path: string): boolean =>
    isSound(work, 'searchable', faultInPath(path, 'searched', shape, shapes));

  const sort = sortsOf(definition.defaultSort).filter(({ property }) => canSort(property));
  const source = draft.external ? undefined : sourceOf(schema.table);
  const { dataSource, entities } = inputOf(input, schema.table);

  return {
    ...shape,
    name,
    label: definition.label ?? defaultLabel(draft),
    ...rowsOf(draft),
    ancestors: schema.ancestors,
    uniques: schema.uniques,
    source,
    apart: source !== undefined && input.apart?.includes(source) === true,
    folding: schema.folding,
    external: draft.external,
    mirror: definition.mirror,
    dataSource: entities && source !== undefined && source !== HOME ? dataSource : undefined,
    entity,
    secrets: draft.secrets,
    kept,
    defaultSort: sort.length > 0 ? sort : defaultSort(draft),
    lookupArrays: input.lookupArrays?.get(`${schema.table.schema}.${schema.table.name}`) ?? [],
    searchable: definition.searchable?.map(propertyName).filter(canSearch) ?? defaultSearchable(draft),
    scope: [...entityScopes(draft), ...softDeleteScope(kept), ...definition.scopes].flatMap((input) =>
      work.rule(input, 'scope'),
    ),
    parameters: new Map(Object.entries(definition.parameters ?? {}).map(([old, rules]) => [old, [rules].flat()])),
    readOnly:
      key.length === 0 ||
      source === undefined ||
      source === HOME ||
      schema.table.kind === 'view' ||
      schema.table.kind === 'materialized_view',
  };
}

function segmentsOf({ draft, rule, mistake }: Work): DeclaredSegment[] {
  return (draft.definition.segments ?? []).map(({ filter, keys, sort, freshness = 'scheduled', ...segment }) => {
    const option = `segment ${quote(segment.name)}`;
    if (draft.key.length === 0) mistake(option, 'a segment needs a resource with a key. Declare `key`.');
    const source: DeclaredSegment['source'] = keys
      ? { kind: 'keys', keys }
      : { kind: 'rule', rule: rule(filter, option) };
    return { ...segment, resource: draft.name, source, sort: sortsOf(sort), freshness: freshnessOn(draft, freshness) };
  });
}
