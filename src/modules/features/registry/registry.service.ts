import { Injectable } from '@nestjs/common';
import { Home } from '../../../db/home.js';
import { Problem, quote } from '../../../query/problem.js';
import type { Visit } from '../../core/access/gate.js';
import { type Contents, isAdministrator, shownTo } from '../../core/registry/contents.js';
import type { Reference } from '../../core/registry/kind.js';
import type { Proposal } from '../../core/registry/plan.js';
import { Registry } from '../../core/registry/registry.js';
import { readVersions } from '../../core/registry/version-table.js';
import { isSameJson } from '../../core/saves/previous.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { describeEntries, describeVersion } from './describe.js';
import type {
  EntriesQuery,
  EntryDescription,
  HistoryQuery,
  RegistryChanges,
  RegistryHistory,
  SavedChanges,
  VersionDescription,
} from './registry-schemas.js';

const PAGE = 50;

@Injectable()
export class RegistryService {
  constructor(
    private readonly registry: Registry,
    private readonly home: Home,
  ) {}

  list(request: RequestContext, { kind, resource }: EntriesQuery): Promise<EntryDescription[]> {
    return this.registry.read(request, (stage) => {
      const wanted = kind === undefined ? undefined : stage.contents.kindNamed(kind, 400);
      const entries = stage.contents.entries.filter(
        (entry) => entry.kind === (wanted ?? entry.kind) && entry.resource === (resource ?? entry.resource),
      );
      return describeEntries(entries, stage);
    });
  }

  show(request: RequestContext, reference: Reference): Promise<EntryDescription> {
    return this.registry.read(request, async (stage) => {
      const { noun } = stage.contents.kindNamed(reference.kind);
      const entry = stage.contents.find(reference);
      const [described] = await describeEntries(entry ? [entry] : [], stage);
      if (!described) throw new Problem(404, 'unknown_entry', `There is no ${noun} ${quote(reference.name)}.`);
      return described;
    });
  }

  history(request: RequestContext, { cursor, ...filter }: HistoryQuery): Promise<RegistryHistory> {
    return this.registry.read(request, async ({ contents, own: { visit } }) => {
      if (filter.kind !== undefined) contents.kindNamed(filter.kind, 400);
      const data: VersionDescription[] = [];
      for (let before = cursor, last = 0; ;) {
        const rows = await readVersions(this.home, { ...filter, before, limit: PAGE * 4 });
        for (const row of rows) {
          before = row.id;
          const version = describeVersion(row, contents, visit);
          if (!version) continue;
          if (data.length === PAGE) return { data, meta: { next_cursor: String(last) } };
          data.push(version);
          last = row.id;
        }
        if (rows.length < PAGE * 4) return { data, meta: { next_cursor: null } };
      }
    });
  }

  async change(request: RequestContext, { changes, force }: RegistryChanges): Promise<SavedChanges> {
    return this.saved(request, await this.registry.change(request, () => changes, { force }));
  }

  async undo(request: RequestContext, id: string, force?: boolean): Promise<SavedChanges> {
    const propose = (contents: Contents, visit: Visit): Promise<Proposal[]> => this.reversal(id, contents, visit);
    return this.saved(request, await this.registry.change(request, propose, { force, undoes: id }));
  }

  /** Refuses if an entry has changed again, since that later change would be lost. */
  private async reversal(id: string, contents: Contents, visit: Visit): Promise<Proposal[]> {
    const rows = await readVersions(this.home, { change: id });
    const seen = rows.flatMap((row) => describeVersion(row, contents, visit) ?? []);
    if (seen.length === 0) throw new Problem(404, 'unknown_change', `There is no change ${quote(id)}.`);
    if (seen.length < rows.length && !isAdministrator(visit)) {
      throw new Problem(403, 'forbidden', 'This change includes entries that your role may not manage.');
    }
    return seen.map(({ kind, name, label, before, after }) => {
      const entry = contents.find({ kind, name });
      const now = entry && shownTo(visit, entry.kind, entry.stored);
      if (isSameJson(now, after) || isSameJson(now, before)) return { kind, name, definition: before, isUndo: true };
      throw new Problem(409, 'conflict', `${quote(label)} has been changed again since.`, {
        hint: 'Undo the later changes first, or restore the version that you want.',
      });
    });
  }

  private saved(request: RequestContext, change: string | null): Promise<SavedChanges> {
    return this.registry.read(request, async ({ contents, own: { visit } }) => {
      const rows = change === null ? [] : await readVersions(this.home, { change });
      return { change, data: rows.reverse().flatMap((row) => describeVersion(row, contents, visit) ?? []) };
    });
  }
}
