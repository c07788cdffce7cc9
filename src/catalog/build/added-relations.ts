import { isDeepStrictEqual } from 'node:util';
import { quote } from '../../query/problem.js';
import type { Fragment } from '../define/stored-setting.js';
import type { Draft } from '../draft/draft.js';
import { addFlag, addMistake, type Report } from '../draft/report.js';
import { labelOf } from '../draft/words.js';
import { reversed } from '../entities/entity-relations.js';
import { fieldOfColumn } from '../field-facts.js';
import { tableId } from '../introspect/schema.js';
import type { Relation } from '../model.js';
import { type RelationSetting, relationFrom } from './declared-relations.js';
import { ofOwnType, polymorphicRelations } from './polymorphic.js';

type Fault = (option: string, detail: string, path: readonly string[]) => void;

/** Adds relations to those that entities, declarations and foreign keys gave. It never takes a name from one of those. */
class Additions {
  constructor(
    private readonly relations: ReadonlyMap<Draft, Map<string, Relation>>,
    private readonly setting: RelationSetting,
  ) {}

  /** The way back of a relation that `draft` has. */
  inverse(draft: Draft, relation: Relation, name: string): string | undefined {
    const { links, through, owning, target } = relation;
    const isUnique = draft.schema.uniques.some((unique) =>
      unique.every((one) => links.some(({ from }) => from === one)),
    );
    const isToKey = isDeepStrictEqual(
      links.map(({ to }) => to),
      this.draftNamed(target).schema.key,
    );
    const way = through
      ? { links: reversed(through.links), through: { table: through.table, links: reversed(links) } }
      : { links: reversed(links), owning: !owning && !isToKey };
    const kind = !through && (relation.kind === 'many' || isUnique) ? 'one' : 'many';
    const back = { name, label: labelOf(name), kind, target: draft.name, ...way, declared: true } as const;
    return this.add(this.draftNamed(target), { ...back, ...ofOwnType(relation) });
  }

  polymorphic(draft: Draft, { polymorphic = {} }: Pick<Fragment, 'polymorphic'>, fault: Fault): void {
    for (const [name, definition] of Object.entries(polymorphic)) {
      for (const relation of polymorphicRelations(name, definition, draft, this.setting)) {
        const detail =
          typeof relation === 'string' ? relation : this.bothWays(draft, relation, name, definition.inverse);
        if (detail !== undefined) fault(`polymorphic ${quote(name)}`, detail, ['polymorphic', name]);
      }
    }
  }

  stored(draft: Draft, { relations = {} }: Fragment, fault: Fault): void {
    for (const [name, definition] of Object.entries(relations)) {
      const relation = relationFrom(name, definition, draft, this.setting);
      const unfit = typeof relation === 'string' ? relation : this.whyUnsafe(draft, relation);
      const { inverse } = definition;
      const details =
        typeof relation === 'string' || unfit !== undefined
          ? [unfit]
          : [this.add(draft, relation), inverse === undefined ? undefined : this.inverse(draft, relation, inverse)];
      for (const detail of details)
        if (detail !== undefined) fault(`relation ${quote(name)}`, detail, ['relations', name]);
    }
  }

  private bothWays(draft: Draft, relation: Relation, pair: string, inverse: string | undefined): string | undefined {
    const plain = draft.schema.table.name.replaceAll('.', '_');
    const back = inverse ?? (this.isTaken(this.draftNamed(relation.target), plain) ? `${plain}_as_${pair}` : plain);
    const { field, types = [] } = relation.polymorphic ?? {};
    const rival = [...(this.relations.get(draft)?.values() ?? [])].find(
      ({ owning, polymorphic, links }) =>
        owning &&
        links[0]?.from === relation.links[0]?.from &&
        polymorphic?.field === field &&
        polymorphic?.types.some((type) => types.includes(type)),
    );
    if (rival) return `the relation ${quote(rival.name)} follows one of its types already.`;
    return this.add(draft, relation) ?? this.inverse(draft, relation, back);
  }

  /** The same tests as a foreign key's relation has to pass. */
  private whyUnsafe(draft: Draft, { links, through, target: name }: Relation): string | undefined {
    const target = this.draftNamed(name);
    const next = through
      ? this.setting.drafts.find(({ schema, primary }) => primary && tableId(schema.table) === tableId(through.table))
      : target;
    if (!next || (through && hasBaseScope(next))) return 'it would show rows that its join table leaves out.';
    const isOpen = joinsFields(links, draft, next) && joinsFields(through?.links ?? [], next, target);
    return isOpen ? undefined : 'it would give away a column that is hidden.';
  }

  private add(draft: Draft, relation: Relation): string | undefined {
    const { name, target, links } = relation;
    const own = this.relations.get(draft);
    if (!this.isTaken(draft, name)) return void own?.set(name, relation);
    const pairs = (of: Relation['links']): string[][] => of.map(({ from, to }) => [from, to]);
    const other = own?.get(name);
    return other?.target === target && isDeepStrictEqual(pairs(other.links), pairs(links))
      ? `${quote(draft.name)} has the relation ${quote(name)} already.`
      : `${quote(draft.name)} has something else named ${quote(name)}.`;
  }

  private isTaken(draft: Draft, name: string): boolean {
    const { fields, secrets, definition } = draft;
    const isDeclared = Object.hasOwn({ ...definition.virtual, ...definition.relations }, name);
    return (
      isDeclared ||
      fields.has(name) ||
      [...(secrets ?? []), ...(this.relations.get(draft)?.keys() ?? [])].includes(name)
    );
  }

  private draftNamed(name: string): Draft {
    return this.setting.byName.get(name) as Draft;
  }
}

export function joinsFields(links: Relation['links'], ours: Draft, theirs: Draft): boolean {
  return links.every(({ from, to }) => fieldOfColumn(ours.fields, from) && fieldOfColumn(theirs.fields, to));
}

export function hasBaseScope({ definition, entity }: Draft): boolean {
  return definition.scopes.length > 0 || definition.softDelete !== undefined || entity?.deleteDateColumn !== undefined;
}

/** Adds declared inverses and polymorphic relations, and then what is stored, so that the code wins. */
export function addRelations(
  relations: ReadonlyMap<Draft, Map<string, Relation>>,
  setting: RelationSetting,
  report: Report,
): void {
  const additions = new Additions(relations, setting);
  for (const [draft, own] of relations) {
    for (const [name, { inverse }] of Object.entries(draft.definition.relations ?? {})) {
      const relation = own.get(name);
      const detail = relation && inverse !== undefined ? additions.inverse(draft, relation, inverse) : undefined;
      if (detail !== undefined) addMistake(report, draft.name, `relation ${quote(name)}`, detail);
    }
  }
  for (const draft of relations.keys())
    additions.polymorphic(draft, draft.definition, (option, detail) => addMistake(report, draft.name, option, detail));
  for (const step of ['stored', 'polymorphic'] as const) {
    for (const draft of relations.keys()) {
      for (const { name, definition } of draft.settings ?? [])
        additions[step](draft, definition, (option, detail, path) =>
          addFlag(report, name, { path, detail: `In the ${option}, ${detail}` }),
        );
    }
  }
}
