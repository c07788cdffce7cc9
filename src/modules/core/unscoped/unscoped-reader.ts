import { Injectable } from '@nestjs/common';
import type { Resource } from '../../../catalog/model.js';
import type { Operand, Subject } from '../../../catalog/resolve/predicate.js';
import type { Execution, Session } from '../../../db/database.js';
import { Sources } from '../../../db/source.js';
import type { Value } from '../../../query/exact-json.js';
import { PostgresStore } from '../../../stores/postgres/postgres-store.js';
import type { ListPlan } from '../../../stores/query-engine.js';
import { presentColumn } from '../reader/presenting/present.js';

/**
 * The reads that ignore every role, scope and mask, and write no audit event. They exist to explain queries to an
 * administrator. Lint lets only the insights feature import this folder.
 */
@Injectable()
export class UnscopedReader {
  constructor(private readonly sources: Sources) {}

  /** A read-only transaction on the resource's database, for `EXPLAIN` and for PostgreSQL's own catalogs. */
  inspect<T>(resource: Resource, execution: Execution, work: (session: Session) => Promise<T>): Promise<T> {
    return this.sources.of(resource).reads.read(execution, work);
  }

  /** A value that some row holds, even one outside the resource's own scope. Null if no row has one. */
  async sample(resource: Resource, subject: Subject, execution: Execution): Promise<Value> {
    const operand: Operand = { kind: 'subject', hops: [], subject };
    const plan: ListPlan = {
      resource,
      where: { kind: 'present', subject },
      order: [],
      columns: [operand],
      offset: 0,
      limit: 1,
    };
    const [row] = await new PostgresStore(this.sources).list(plan, execution);
    return row ? presentColumn({ name: '', kind: 'value', operand, masked: false }, row.values) : null;
  }
}
