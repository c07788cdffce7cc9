import { Injectable } from '@nestjs/common';
import { reversed } from '../../../catalog/resolve/order.js';
import { allOf, not } from '../../../catalog/resolve/predicate.js';
import { scopeOf } from '../../../catalog/resolve/rules.js';
import { attempt, Problem } from '../../../query/problem.js';
import { encodeKey } from '../../../query/record-key.js';
import type { ListPlan, Position, StoredRow } from '../../../stores/query-engine.js';
import { Gate, resourceNamed } from '../../core/access/gate.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { decodeCursor, encodeCursor, orderName } from '../../core/reader/cursor.js';
import { auditedList } from '../../core/reader/read-events.js';
import { isUnreadable, keyCondition, Reader, recordNotFound } from '../../core/reader/reader.js';
import { StoreRouter } from '../../core/reader/store-router.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import type { Neighbours, NeighboursRequest } from './record-context-schemas.js';

function invalidPlace(): Problem {
  return new Problem(400, 'invalid_cursor', 'The place is not one that this list gave.', {
    pointer: '/place',
    hint: 'Leave it out, to start from where the record is now.',
  });
}

function positionAt(place: string, order: string, terms: number): Position {
  const cursor = attempt(() => decodeCursor(place, order, terms));
  if (cursor?.side !== 'after') throw invalidPlace();
  return cursor.position;
}

/** Walks a list one record at a time. A place is a keyset cursor, so it outlasts the record's stay in the list. */
@Injectable()
export class NeighboursService {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
    private readonly store: StoreRouter,
    private readonly audit: AuditLog,
  ) {}

  find(request: RequestContext, name: string, key: string, asked: NeighboursRequest): Promise<Neighbours> {
    const { place, ...query } = asked;
    return this.gate.enter(request, async (visit) => {
      const resource = resourceNamed(name, visit.context);
      const itself = keyCondition(resource, key);
      const { plan, execution } = await this.reader.prepare(visit, resource, { ...query, fields: [] });
      const { selection, order } = plan;
      const list: ListPlan = { ...selection, order, columns: [], offset: 0, limit: 1 };
      const first = async (changes: Partial<ListPlan>): Promise<StoredRow | undefined> => {
        const rows = await this.store.list({ ...list, ...changes }, execution).catch((error: unknown) => {
          if (!isUnreadable(error)) throw error;
          throw changes.after ? invalidPlace() : recordNotFound(resource, key);
        });
        return rows[0];
      };
      const ordered = orderName(resource, order);
      const placeOf = (position: Position): string => encodeCursor(ordered, { side: 'after', position });
      const present = (row: StoredRow | undefined): Neighbours['next'] =>
        row ? { key: encodeKey(row.key), place: placeOf(row.position) } : null;

      const given = place === undefined ? undefined : positionAt(place, ordered, order.length);
      const listed = await first({ where: allOf([selection.where, itself]) });
      const unlisted = { members: undefined, where: allOf([scopeOf(resource, visit.context), itself]) };
      const after = given ?? (listed ?? (await first(unlisted)))?.position;
      if (!after) throw recordNotFound(resource, key);
      // An edit can move the record ahead of its old place, where it would be its own neighbour.
      const where = allOf([selection.where, not(itself)]);
      const previous = await first({ where, after, order: reversed(order) });
      const next = await first({ where, after });
      const seen = [previous, listed, next].filter((row) => row !== undefined);
      for (const event of auditedList(plan, list, query).events(seen)) this.audit.recordRead(request, event);
      return { listed: listed !== undefined, place: placeOf(after), previous: present(previous), next: present(next) };
    });
  }
}
