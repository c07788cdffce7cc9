import type { AggregateResult, Caller, DataSource, Filter, RecordData } from '@forestadmin/datasource-toolkit';
import type { FilterGroup, Scalar } from '../../../../query/ast.js';
import { Problem, quote } from '../../../../query/problem.js';
import { encodeKey } from '../../../../query/record-key.js';
import { resourceNamed } from '../../../core/access/gate.js';
import { keyOrThrow, type WriteTransaction } from '../../../core/writer/write-transaction.js';
import type { Backend } from '../backend/backend.js';
import { conjuncts, leafOf } from '../query/to-query.js';
import { fromForest, keyPart, toForest } from '../query/values.js';
import { addedColumn, columnTypeOf } from '../schema/column-schema.js';
import type { Junction, JunctionEnd } from '../schema/relation-schema.js';
import { BridgedCollection, type Call } from './bridged-collection.js';
import { writeOptions } from './change-records.js';
import { allRows } from './list-records.js';

/**
 * A collection for a join table that is not a resource. It supports only what the agent needs to follow and edit a
 * relation.
 */
export class JunctionCollection extends BridgedCollection {
  constructor(
    private readonly junction: Junction,
    source: DataSource,
    backend: Backend,
  ) {
    super(junction.name, source, backend);
    for (const { name, key } of junction.ends) {
      this.addField(name, {
        ...addedColumn(columnTypeOf(key), true),
        isReadOnly: !backend.writer.isWritable(junction.ends[0].shape.resource),
      });
    }
  }

  list(caller: Caller, filter: Filter): Promise<RecordData[]> {
    return this.answer(caller, (call) => this.pairs(call, filter));
  }

  create(caller: Caller, data: RecordData[]): Promise<RecordData[]> {
    return this.answer(caller, (call) => this.setLinks(call, data, true).then(() => data));
  }

  delete(caller: Caller, filter: Filter): Promise<void> {
    return this.answer(caller, async (call) => this.setLinks(call, await this.pairs(call, filter), false));
  }

  update(caller: Caller): Promise<void> {
    return this.answer(caller, () => Promise.reject(this.refusal()));
  }

  aggregate(caller: Caller): Promise<AggregateResult[]> {
    return this.answer(caller, () => Promise.reject(this.refusal()));
  }

  private refusal(): Problem {
    const [{ shape }] = this.junction.ends;
    const hint = `Open a record of ${quote(shape.name)}, and its related data.`;
    return new Problem(422, 'join_table', `${quote(this.name)} only links records.`, { hint });
  }

  /** The links of one record: to all the others, or to those that the filter names. */
  private async pairs(call: Call, { conditionTree, search }: Filter): Promise<RecordData[]> {
    const leaves = conjuncts(conditionTree).map(leafOf);
    const [first, second] = this.junction.ends;
    const pinned = leaves.find((leaf) => leaf?.operator === 'Equal');
    const isPlain = leaves.every(
      (leaf) => leaf?.operator === 'Equal' || leaf?.operator === 'In' || leaf?.operator === 'Present',
    );
    if (!pinned || !isPlain || search) throw this.refusal();
    const [near, far] = pinned.field === first.name ? [first, second] : [second, first];
    const among = ({ name, key }: JunctionEnd): FilterGroup['expressions'] =>
      leaves.flatMap((leaf) => {
        if (leaf?.field !== name || leaf.operator === 'Present') return [];
        const values = [leaf.value].flat().map((value) => fromForest(key, value) as Scalar);
        return [{ property: [key.property.name], operator: 'eq', values }];
      });
    const linked = {
      property: [far.relation.name],
      operator: 'some',
      values: [{ conditional: 'and', expressions: among(near) }],
    } as const;
    const key = far.key.property.name;
    const query = {
      filter_group: { conditional: 'and', expressions: [linked, ...among(far)] },
      fields: [[key]],
    } as const;
    const rows = await call.backend.gate.enter(call.request, (visit) =>
      allRows(call, visit, far.shape.resource.name, query),
    );
    return rows.map(({ values }) => ({
      [near.name]: pinned.value,
      [far.name]: toForest(far.key, values[key] ?? null),
    }));
  }

  private setLinks(call: Call, pairs: readonly RecordData[], linked: boolean): Promise<void> {
    const { gate, writer } = call.backend;
    const [first, second] = this.junction.ends;
    const keyIn = (pair: RecordData, { name, key }: JunctionEnd): string => encodeKey([keyPart(key, pair[name])]);
    return gate.enter(call.request, (visit) => {
      const resource = resourceNamed(first.shape.resource.name, visit.context);
      const setAll = async (transaction: WriteTransaction): Promise<void> => {
        for (const pair of pairs) {
          const linking = {
            key: keyIn(pair, first),
            relation: first.relation.name,
            targetKey: keyIn(pair, second),
            linked,
          };
          keyOrThrow(await transaction.setLink(resource, linking));
        }
      };
      return writer.transaction(
        visit,
        writer.linkHolder(visit, resource, first.relation.name),
        setAll,
        writeOptions(call),
      );
    });
  }
}
