import { Injectable } from '@nestjs/common';
import { sql } from '../../../db/sql.js';
import { Problem, quote } from '../../../query/problem.js';
import { Directory } from '../../../segments/definitions/directory.js';
import type { SegmentRow } from '../../../segments/definitions/segment-row.js';
import { declaredDefinition, draftRow, nameTaken } from '../../../segments/definitions/segment-table.js';
import { checkRule } from '../../../segments/planning/check-definition.js';
import { Segments } from '../../../segments/segments.js';
import { resourceNamed, type Visit } from '../../core/access/gate.js';
import { CatalogService } from '../../core/catalog/catalog.service.js';
import { isAdministrator } from '../../core/registry/contents.js';
import type {
  Change,
  Declared,
  Delegation,
  Identity,
  Kind,
  KindTable,
  Reference,
  Trial,
} from '../../core/registry/kind.js';
import { faultsInSharing } from '../../core/registry/known-roles.js';
import { readKeptInForce } from '../../core/registry/precedence-table.js';
import { Registry } from '../../core/registry/registry.js';
import type { Stage } from '../../core/registry/trials.js';
import { faultOf, segmentsNamedIn, usesOfQuery, usesOfRoles } from '../../core/registry/uses.js';
import { checkDelegated, checkSeen, costOf, forbidden, isDelegated, managesSegments } from './delegation.js';
import { relianceIn } from './reliance.js';
import {
  definitionOf,
  filterOf,
  isStored,
  rowOf,
  type SegmentDefinition,
  specOf,
  suitedTo,
} from './segment-definition.js';
import { segmentDefinitionSchema } from './segment-schemas.js';
import { readStoredSegments, SEGMENTS, settlePrecedence, writeStoredSegment } from './stored-segments.js';

/** The code's segments have rows too, so a command that runs without the code knows their names. */
function declaredRows({ rows, catalog }: Directory): SegmentRow[] {
  const inCode = [...catalog.segments.values()].map((one) => ({
    ...draftRow(declaredDefinition(one)),
    origin: 'code' as const,
  }));
  const elsewhere = [...rows.values()].filter(({ name, origin }) => origin === 'code' && !catalog.segments.has(name));
  return [...inCode, ...elsewhere];
}

function staged(directory: Directory, stored: ReadonlyMap<string, SegmentDefinition>): Directory {
  const fixed = [...directory.rows.values()].filter((row) => !isStored(row));
  const rows = [...declaredRows(directory), ...[...stored.values()].map((one) => rowOf(directory, one)), ...fixed];
  // Of several rows with one name, the last counts.
  return new Directory(rows, directory.catalog, directory.limits);
}

/** A fault that lies in a segment which this one is built on names that segment. */
function traced(fault: Problem, { filter_group }: SegmentRow, visit: Visit): Problem {
  if (fault.details.pointer !== undefined || fault.code === 'segment_cycle' || !isAdministrator(visit)) return fault;
  const { directory } = visit.segments;
  const cause = segmentsNamedIn(filter_group ?? undefined).find((name) => {
    const input = directory.rows.get(name);
    return input && checkRule(directory, input, visit.request.caller).problem?.message === fault.message;
  });
  if (cause === undefined) return fault;
  const detail = `The segment ${quote(cause)} is broken. ${fault.message}`;
  return new Problem(409, 'segment_broken', detail, { pointer: '/filter_group' });
}

@Injectable()
export class SegmentKind implements Kind<SegmentDefinition> {
  readonly name = SEGMENTS;
  readonly noun = 'segment';
  readonly order = 20;
  readonly schema = segmentDefinitionSchema;

  readonly table: KindTable<SegmentDefinition> = {
    read: readStoredSegments,
    write: (transaction, { name, after }, { visit }) =>
      writeStoredSegment(transaction, visit.context.catalog, name, after),
    prevailing: async (home) => {
      const rows = await home.query<{ name: string }>(
        sql`SELECT name FROM backroom.segments WHERE origin = 'api' AND list IS NULL`,
      );
      return new Set([...rows.map(({ name }) => name), ...(await readKeptInForce(home, SEGMENTS))]);
    },
    stage: staged,
    settle: (transaction) => settlePrecedence(transaction, this.catalog.current),
    afterCommit: () => this.segments.afterChange(),
  };

  readonly delegation: Delegation<SegmentDefinition> = {
    shown: (definition, visit) =>
      isDelegated(rowOf(visit.segments.directory, definition), visit) ? definition : undefined,
    accept: (sent, _, { visit }) => {
      resourceNamed(sent.resource, visit.context, '/resource');
      if (managesSegments(visit, sent.resource)) return sent;
      throw forbidden('Your role may not manage the segments of this resource.', '/resource');
    },
  };

  constructor(
    registry: Registry,
    private readonly segments: Segments,
    private readonly catalog: CatalogService,
  ) {
    registry.register(this);
  }

  normalize(definition: SegmentDefinition): SegmentDefinition {
    return definitionOf(suitedTo(this.catalog.current, specOf(definition)));
  }

  identify({ name, label, resource }: Pick<SegmentDefinition, 'name' | 'label' | 'resource'>): Identity {
    return { name, label: label ?? name, resource };
  }

  declared({ segments: { directory }, request }: Visit): Declared<SegmentDefinition>[] {
    return declaredRows(directory).map((row) => {
      const filter_group = filterOf(directory.catalog, row);
      if (filter_group) return { ...this.identify(row), definition: definitionOf({ ...row, filter_group }) };
      const uses = [...checkRule(directory, row, request.caller).mentions].map((name) => ({ kind: SEGMENTS, name }));
      return { ...this.identify(row), uses: [{ kind: 'resources', name: row.resource }, ...uses] };
    });
  }

  async check(definition: SegmentDefinition, trial: Trial): Promise<Problem[]> {
    const { visit } = trial;
    const { directory } = visit.segments;
    const row = rowOf(directory, definition);
    const faults = await faultOf(() => {
      resourceNamed(row.resource, visit.context, '/resource');
      if (directory.rows.get(row.name)?.list && row.id === 0 && !directory.catalog.segments.has(row.name))
        throw nameTaken(row.name);
      if (!isAdministrator(visit)) {
        checkSeen(row, visit);
        // Before the source is asked whether it could be followed.
        if (row.id === 0 && row.freshness === 'live') throw costOf(row) as Problem;
      }
      return this.segments.check(directory, row, visit.request.caller);
    });
    return [...faults.map((fault) => traced(fault, row, visit)), ...faultsInSharing(definition.shared_with, trial)];
  }

  guard({ before, after }: Change<SegmentDefinition>, trial: Trial, earlier: Stage): void {
    if (before && after && before.resource !== after.resource) {
      const detail = "A segment's `resource` cannot change, since links and filters rely on it.";
      throw new Problem(400, 'invalid_request', detail, { pointer: '/resource', hint: 'Make another segment.' });
    }
    const either = before ?? after;
    if (isAdministrator(trial.visit) || !either) return;
    const refusal = (before && costOf(specOf(before))) ?? relianceIn(earlier)(either, trial);
    if (refusal) throw refusal;
    if (after) checkDelegated(draftRow(specOf(after)), !before, trial);
  }

  uses({ resource, filter_group, shared_with }: SegmentDefinition, { visit }: Trial): Reference[] {
    return [...usesOfQuery({ filter_group }, resource, visit), ...usesOfRoles(shared_with)];
  }
}
