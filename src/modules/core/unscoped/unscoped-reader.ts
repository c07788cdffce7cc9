import { Injectable } from '@nestjs/common';
import type { Resource } from '../../../catalog/model.js';
import type { Operand, Subject } from '../../../catalog/resolve/predicate.js';
import type { Selection } from '../../../catalog/resolve/selection.js';
import type { Execution, Session } from '../../../db/database.js';
import { Sources } from '../../../db/source.js';
import type { Value } from '../../../query/exact-json.js';
import { foldMembers } from '../../../stores/postgres/members/fold-members.js';
import { isApart } from '../../../stores/postgres/members/member-rows.js';
import { sampleMembers, samplePage } from '../../../stores/postgres/members/sample-members.js';
import { PostgresStore } from '../../../stores/postgres/postgres-store.js';
import type { ListPlan } from '../../../stores/query-engine.js';
import { presentColumn } from '../reader/presenting/present.js';

/**
 * The reads that ignore every role, scope and mask, and write no audit event. They exist to explain queries to an
 * administrator. Lint lets only the insights and the suggestions import this folder.
 */
@Injectable()
export class UnscopedReader {
  constructor(private readonly sources: Sources) {}

  /** A read-only transaction on the resource's database, for `EXPLAIN` and for PostgreSQL's own catalogs. */
  inspect<T>(resource: Resource, execution: Execution, work: (session: Session) => Promise<T>): Promise<T> {
    return this.sources.of(resource).reads.read(execution, work);
  }

  /** The plan as its source is given it. If the members are apart from the rows, that is over a few of them. */
  async onSource<Plan extends Selection>(given: Plan, execution: Execution): Promise<Plan> {
    const plan = foldMembers(given);
    return isApart(plan) ? sampleMembers<Plan>(this.sources, plan, execution) : plan;
  }

  /** The same for a page, whose order may be the home's to follow. */
  async pageOnSource(given: ListPlan, execution: Execution): Promise<ListPlan> {
    const plan = foldMembers(given);
    return isApart(plan) ? samplePage(this.sources, plan, execution) : plan;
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
