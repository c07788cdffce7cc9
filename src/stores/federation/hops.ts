import { reversed } from '../../catalog/entities/entity-relations.js';
import type { Field, Relation, Resource } from '../../catalog/model.js';
import { NO_PRESENTATION } from '../../catalog/presentation.js';
import { ALWAYS, type Hop } from '../../catalog/resolve/predicate.js';
import { sourceOf } from '../../catalog/sources.js';
import type { TypedLink } from '../../catalog/type-operators.js';
import { LinkEnd } from '../values/link.js';

/** Whether a relation leaves the database or the store that it starts in, if only for its join table. */
export function crosses({ links, through }: Pick<Relation, 'links' | 'through'>): boolean {
  return [...links, ...(through?.links ?? [])].some(({ ends }) => ends);
}

function fieldsAt(links: readonly TypedLink[], side: 'from' | 'to'): Field[] {
  return links.flatMap(({ ends }) => ends?.[side] ?? []);
}

/** The two ends of a hop that crosses, and has no join table. */
export function endsOf({ relation: { links } }: { relation: Pick<Relation, 'links'> }): {
  near: LinkEnd;
  far: LinkEnd;
} {
  const [from, to] = [fieldsAt(links, 'from'), fieldsAt(links, 'to')];
  return { near: new LinkEnd(from, to), far: new LinkEnd(to, from) };
}

/** A resource that no catalog lists, with nothing but rows. */
export function bareResource({
  name,
  table,
  source,
  apart,
}: Pick<Resource, 'name' | 'table' | 'source' | 'apart'>): Resource {
  return {
    name,
    table,
    source,
    apart,
    label: name,
    ancestors: [],
    hasChildren: false,
    uniques: [],
    key: [],
    fields: new Map(),
    relations: new Map(),
    virtuals: new Map(),
    labelField: undefined,
    presentation: NO_PRESENTATION,
    defaultSort: [],
    lookupArrays: [],
    searchable: [],
    scope: [],
    parameters: new Map(),
    readOnly: true,
  };
}

/** A hop that crosses by way of a join table, as a hop to that table and one from it. Any other hop stays as it is. */
export function legsOf(hop: Hop, owner: Resource): Hop[] {
  const { through, ...relation } = hop.relation;
  if (!through || !crosses(hop.relation)) return [hop];
  const source = sourceOf(through.table);
  const apart = [owner, hop.target].find((end) => end.source === source)?.apart ?? true;
  const junction = bareResource({
    name: through.table.name,
    table: { ...through.table, kind: 'table' },
    source,
    apart,
  });
  return [
    { relation, target: junction, scope: ALWAYS },
    { ...hop, relation: { ...relation, links: through.links } },
  ];
}

/** From the target of a hop back to the rows of `owner` that lead to it. */
export function backwards({ relation }: Hop, owner: Resource): Hop {
  const turned = (links: readonly TypedLink[]): TypedLink[] =>
    links.map((link) => ({ ...link, from: link.to, to: link.from, asText: reversed([link])[0]?.asText }));
  const { name, label, links, through } = relation;
  const way = through
    ? { links: turned(through.links), through: { table: through.table, links: turned(links) } }
    : { links: turned(links) };
  return { relation: { name, label, kind: 'many', target: owner.name, ...way }, target: owner, scope: ALWAYS };
}
