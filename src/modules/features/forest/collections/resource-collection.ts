import type {
  ActionField,
  ActionResult,
  AggregateResult,
  Aggregation,
  Caller,
  DataSource,
  Filter,
  PaginatedFilter,
  Projection,
  RecordData,
} from '@forestadmin/datasource-toolkit';
import type { ActionDefinition } from '../../actions/define/definition.js';
import { actionsOn } from '../../actions/define/find-action.js';
import type { Backend } from '../backend/backend.js';
import { actionSchema, byLabel, formOf } from '../schema/action-schema.js';
import { addedColumn, columnSchema } from '../schema/column-schema.js';
import type { RelationSchemas } from '../schema/relation-schema.js';
import { type CollectionShape, keyColumns, ROW_NUMBER, SEGMENT_MARKER } from '../schema/shape.js';
import { aggregateRecords } from './aggregate-records.js';
import { BridgedCollection } from './bridged-collection.js';
import { createRecords, deleteRecords, updateRecords } from './change-records.js';
import { listRecords } from './list-records.js';
import { runAction } from './run-action.js';

/** A resource, as a collection. */
export class ResourceCollection extends BridgedCollection {
  private readonly actions: ReadonlyMap<string, ActionDefinition>;

  constructor(
    private readonly shape: CollectionShape,
    private readonly shapes: ReadonlyMap<string, CollectionShape>,
    source: DataSource,
    backend: Backend,
    relations: RelationSchemas,
  ) {
    super(shape.name, source, backend);
    const { resource } = shape;
    // The parts of an ID are in the order of the columns.
    for (const column of new Set([...keyColumns(shape), ...shape.columns.values()])) {
      this.addField(column.name, columnSchema(column, resource, backend.writer.isWritable(resource)));
    }
    for (const [name, { relation, target }] of resource.key.length > 0 ? shape.relations : []) {
      const schema = relations.of(shape, relation, target);
      if (schema) this.addField(name, schema);
    }
    if (resource.key.length === 0) this.addField(ROW_NUMBER, { ...addedColumn('Number', true), isSortable: true });
    this.addField(SEGMENT_MARKER, addedColumn('String', false));
    this.enableCount();
    this.enableSearch();
    this.actions = byLabel(backend.writer.isWritable(resource) ? actionsOn(backend.declaredActions, resource) : []);
    for (const [label, action] of this.actions) this.addAction(label, actionSchema(action));
  }

  override getForm(_caller: Caller | null, label: string, data?: RecordData | null): Promise<ActionField[]> {
    // The client replaces its form with the one that we return, so the values typed so far are sent back in it.
    const typed = new Map(Object.entries<unknown>(data ?? {}));
    const fields = formOf(this.action(label), this.shapes);
    return Promise.resolve(fields.map((field) => ({ ...field, value: typed.get(field.id) ?? field.value })));
  }

  override execute(caller: Caller, label: string, data: RecordData, filter?: Filter): Promise<ActionResult> {
    return this.answer(caller, (call) =>
      runAction(call, this.shape, { action: this.action(label), data, filter }, this.shapes),
    );
  }

  list(caller: Caller, filter: PaginatedFilter, projection: Projection): Promise<RecordData[]> {
    return this.answer(caller, (call) => listRecords(call, this.shape, filter, projection));
  }

  aggregate(caller: Caller, filter: Filter, aggregation: Aggregation, limit?: number): Promise<AggregateResult[]> {
    return this.answer(caller, (call) => aggregateRecords(call, this.shape, filter, aggregation, limit));
  }

  create(caller: Caller, data: RecordData[]): Promise<RecordData[]> {
    return this.answer(caller, (call) => createRecords(call, this.shape, data));
  }

  update(caller: Caller, filter: Filter, patch: RecordData): Promise<void> {
    return this.answer(caller, (call) => updateRecords(call, this.shape, filter, patch));
  }

  delete(caller: Caller, filter: Filter): Promise<void> {
    return this.answer(caller, (call) => deleteRecords(call, this.shape, filter));
  }

  private action(label: string): ActionDefinition {
    const action = this.actions.get(label);
    if (!action) throw new Error(`The agent asked for the action ${label}, which it was never given.`);
    return action;
  }
}
