import { Injectable } from '@nestjs/common';
import { tableId } from '../../../catalog/introspect/schema.js';
import type { Catalog, Relation, Resource } from '../../../catalog/model.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { anyOf, type Predicate, through } from '../../../catalog/resolve/predicate.js';
import { memberOf } from '../../../catalog/resolve/properties.js';
import { hopThrough } from '../../../catalog/resolve/rules.js';
import { Problem } from '../../../query/problem.js';
import { Gate, type Visit } from '../../core/access/gate.js';
import { keyCondition } from '../../core/reader/planning/record-keys.js';
import { Reader } from '../../core/reader/reader.js';
import type { DeletionPreview, Referrers } from '../../core/writer/values/deletion-preview.js';
import { Writer } from '../../core/writer/writer.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { declaredAs, inverseOf } from '../record-context/related-filters.js';

const MOST_COUNTED = 100;

/** Whether a foreign key joins the same columns, so that the database sees to a deletion. */
function hasConstraint({ owning, links }: Relation, owner: Resource, target: Resource, catalog: Catalog): boolean {
  const [child, parent, side] = owning ? ([owner, target, 'from'] as const) : ([target, owner, 'to'] as const);
  return (catalog.incomingKeys.get(tableId(parent.table)) ?? []).some(
    (key) =>
      tableId(key.table) === tableId(child.table) &&
      links.every((link) => key.links.some(({ from }) => from === link[side])),
  );
}

/** The relations of `owner` to `target` that the caller can see, and that lead straight there with no constraint. */
function looseRelations(owner: Resource, target: Resource, context: ResolveContext): Relation[] {
  return [...owner.relations.values()].filter(
    (relation) =>
      relation.target === target.name &&
      !relation.through &&
      (relation.links.some(({ ends }) => ends) ||
        (relation.declared && !hasConstraint(relation, owner, target, context.catalog))) &&
      memberOf(owner, relation.name, context)?.kind === 'relation',
  );
}

/** Across databases, a to-one relation from a key counts too. */
function refers({ kind, owning, links }: Relation): boolean {
  return kind === 'one' && (owning === true || links.some(({ ends }) => ends));
}

/** The ways in which a record of `other` refers to one of `resource`, whichever of the two declares them. */
function references(other: Resource, resource: Resource, context: ResolveContext): Relation[] {
  const undeclared = looseRelations(resource, other, context)
    .filter(({ owning }) => !owning)
    .filter(({ polymorphic }) => !polymorphic)
    .map((relation) => inverseOf(relation, resource))
    .filter((turned) => !declaredAs(turned, other, context));
  return [...looseRelations(other, resource, context).filter(refers), ...undeclared];
}

/** What a deletion would change, and what it would leave referring to nothing, since no foreign key reaches there. */
@Injectable()
export class DeletionPreviewService {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
    private readonly writer: Writer,
  ) {}

  preview(request: RequestContext, name: string, key: string): Promise<DeletionPreview> {
    return this.gate.enterResource(request, name, async (visit, resource) => {
      const { context } = visit;
      const preview = await this.writer.previewDeletion(visit, resource, key);
      if (preview.refusal) return preview;
      const referrers: Referrers[] = [];
      for (const other of context.catalog.resources.values()) {
        const ways = context.policy.canRead(other) ? references(other, resource, context) : [];
        if (ways.length === 0) continue;
        const referring = ways.map((way) => through([hopThrough(way, resource, context)], keyCondition(resource, key)));
        const found = await this.count(visit, other, anyOf(referring));
        if (found.count !== 0) referrers.push(found);
      }
      return referrers.length > 0 ? { ...preview, referrers } : preview;
    });
  }

  /** A source that is down, or slow, must not keep a record in another from being deleted. */
  private async count(visit: Visit, resource: Resource, where: Predicate): Promise<Referrers> {
    try {
      const listing = (await this.reader.listing(visit, resource, { fields: [] })).narrowed(where);
      const { length } = await listing.fetch({ limit: MOST_COUNTED + 1 });
      listing.showNone({});
      return { resource: resource.name, count: Math.min(length, MOST_COUNTED), more: length > MOST_COUNTED };
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      return { resource: resource.name, count: null, more: false };
    }
  }
}
