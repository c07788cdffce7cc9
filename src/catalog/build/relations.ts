import { quote } from '../../query/problem.js';
import { isAwaited } from '../awaited.js';
import type { RelationDefinition } from '../define/definition.js';
import type { Draft } from '../draft/draft.js';
import { addMistake, type Report } from '../draft/report.js';
import { labelOf } from '../draft/words.js';
import { entityRelations } from '../entities/entity-relations.js';
import { tableId, type TableSchema } from '../introspect/schema.js';
import type { Link, Relation, TableName } from '../model.js';
import { addRelations, hasBaseScope, joinsFields } from './added-relations.js';
import { type CatalogInput, inputOf } from './catalog-input.js';
import { relationFrom } from './declared-relations.js';
import { foreignKeyJoins, type Join } from './foreign-key-joins.js';
import { settleNames } from './relation-names.js';

function signature(target: TableName, links: readonly Link[], through?: TableName): string {
  const pairs = links.map((link) => JSON.stringify([link.from, link.to])).sort();
  return [tableId(target), through && tableId(through), ...pairs].join();
}

interface Related {
  readonly relations: Map<string, Relation>;
  readonly broken: Map<string, string>;
}

/** Gives each resource its relations: its entity's, its declared ones, those of other foreign keys, then the rest. */
export function relate(
  drafts: readonly Draft[],
  tables: readonly TableSchema[],
  input: CatalogInput,
  report: Report,
): (draft: Draft) => Related {
  const joins = foreignKeyJoins(tables);
  const byName = new Map(drafts.map((draft) => [draft.name, draft]));
  const byTable = new Map(drafts.filter((draft) => draft.primary).map((draft) => [draft.schema, draft]));

  const setting = { drafts, byName, tables, apart: input.apart ?? [] };
  const mayComeLater = ({ target, through }: RelationDefinition): boolean =>
    [target, through?.table ?? target].some((name) => isAwaited(report.awaited, name));

  function relationsOf(draft: Draft): Related {
    const { dataSource } = inputOf(input, draft.schema.table);
    const relations = new Map(
      entityRelations(draft, drafts, tables, dataSource).map((relation) => [relation.name, relation]),
    );
    const stated = new Set(
      [...relations.values()].map(({ target, links, through }) =>
        signature((byName.get(target) as Draft).schema.table, links, through?.table),
      ),
    );
    const broken = new Map<string, string>();
    for (const [name, definition] of Object.entries(draft.definition.relations ?? {})) {
      const isTaken = draft.fields.has(name) || relations.has(name);
      const relation = isTaken ? 'the name is taken.' : relationFrom(name, definition, draft, setting);
      if (typeof relation !== 'string') relations.set(name, relation);
      else if (isTaken || !mayComeLater(definition)) {
        addMistake(report, draft.name, `relation ${quote(name)}`, relation);
        if (!isTaken) broken.set(name, relation);
      }
    }

    // Joins to tables that are not resources reserve their names too, so that exposing such a table later renames
    // nothing.
    const implied = (joins.get(draft.schema) ?? []).filter(
      ({ target, links, through }) => !stated.has(signature(target.table, links, through?.schema.table)),
    );
    const { relations: declared, virtual } = draft.definition;
    const names = settleNames(implied, [
      ...draft.fields.keys(),
      ...relations.keys(),
      ...Object.keys({ ...declared, ...virtual }),
    ]);
    for (const join of implied) {
      const relation = impliedRelation(names.get(join) as string, join, draft, byTable);
      if (relation) relations.set(relation.name, relation);
    }
    return { relations, broken };
  }

  const all = new Map(drafts.map((draft) => [draft, relationsOf(draft)]));
  addRelations(new Map([...all].map(([draft, { relations }]) => [draft, relations])), setting, report);
  return (draft) => all.get(draft) as Related;
}

function impliedRelation(
  name: string,
  join: Join,
  draft: Draft,
  byTable: ReadonlyMap<TableSchema, Draft>,
): Relation | undefined {
  const { kind, links, through } = join;
  const target = byTable.get(join.target);
  const next = through ? byTable.get(through.schema) : target;
  if (!target || !next) return undefined;
  // Skip a relation that joins on a column which is not a field, such as one that the entity hides. It would reveal the
  // column.
  if (!joinsFields(links, draft, next) || !joinsFields(through?.links ?? [], next, target)) return undefined;
  const relation = { name, label: labelOf(name), kind, target: target.name, links, owning: join.owning };
  if (!through) return relation;
  // A relation reads every row of its join table, so it would expose the rows that the table's scope leaves out.
  if (hasBaseScope(next)) return undefined;
  return { ...relation, through: { table: through.schema.table, links: through.links } };
}
