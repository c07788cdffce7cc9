import { Injectable } from '@nestjs/common';
import { Home, type HomeQueryable, type HomeSession } from '../../../db/home.js';
import { Problem, quote } from '../../../query/problem.js';
import { Gate } from '../../core/access/gate.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { CatalogService } from '../../core/catalog/catalog.service.js';
import { readSettings } from '../../core/catalog/setting-table.js';
import type { Snapshot } from '../../core/catalog/snapshot.js';
import type { Change } from '../../core/registry/kind.js';
import { addVersions, lockRegistry } from '../../core/registry/version-table.js';
import { once } from '../../core/saves/idempotency.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { type Decided, readDecisions, removeDecisions, saveDecisions } from './decision-table.js';
import { Dependents } from './dependents.js';
import type { Suggestion } from './find/finding.js';
import { SettingKind } from './setting-kind.js';
import { settingOf } from './setting-schema.js';
import { SuggestionFinder } from './suggestion-finder.js';
import type { Decisions, Dependent, ListQuery, Outcome, SuggestionList } from './suggestion-schemas.js';

export type Verb = 'accept' | 'dismiss' | 'undo';

const EXECUTION = { timeoutMs: 30_000, tags: { task: 'suggestions' } };
const STATE_AFTER = { accept: 'accepted', dismiss: 'dismissed', undo: 'open' } as const;

function hasDependents(dependents: readonly Dependent[]): Problem {
  const names = [...new Set(dependents.map(({ kind, name }) => `the ${kind} ${quote(name)}`))];
  const more = names.length > 5 ? `, and ${names.length - 5} more` : '';
  const hint = 'Change those first, or ask again with `force`.';
  return new Problem(409, 'has_dependents', `This would affect ${names.slice(0, 5).join(', ')}${more}.`, {
    hint,
    dependents,
  });
}

/** Refuses a setting that would not work, as when another administrator has just given its name to something else. */
function requireInForce(ids: readonly string[], { flags }: Snapshot): void {
  const id = ids.find((one) => flags.has(one));
  if (id === undefined) return;
  const hint = 'Load the suggestions again.';
  throw new Problem(409, 'suggestion_stale', `${quote(id)} no longer fits. ${flags.get(id)?.detail}`, { hint });
}

async function readDecided(home: HomeQueryable): Promise<Map<string, Decided>> {
  return new Map((await readDecisions(home)).map((one) => [one.id, one]));
}

@Injectable()
export class SuggestionsService {
  constructor(
    private readonly gate: Gate,
    private readonly home: Home,
    private readonly catalog: CatalogService,
    private readonly finder: SuggestionFinder,
    private readonly dependents: Dependents,
    private readonly kind: SettingKind,
    private readonly audit: AuditLog,
  ) {}

  async list({ state = 'open', refresh }: ListQuery): Promise<SuggestionList> {
    await this.catalog.refresh();
    const { current, flags } = this.catalog;
    const isSampled = state === 'open' || state === 'all';
    const found = isSampled ? await this.finder.find(current, refresh === 'true' ? 'fresh' : 'usual') : undefined;
    const decided = await readDecisions(this.home);
    const ids = new Set(decided.map(({ id }) => id));
    const all = [
      ...(found?.suggestions ?? []).flatMap((one) => (ids.has(one.id) ? [] : { ...one, state: 'open' as const })),
      ...decided.map((one) => ({
        ...one,
        field: one.field ?? undefined,
        columns: undefined,
        problem: flags.get(one.id)?.detail,
      })),
    ];
    const data = all.filter((one) => state === 'all' || one.state === state);
    return { data, meta: { skipped: found?.skipped ?? [], unchecked: found?.unchecked ?? 0 } };
  }

  /** All or nothing. Deciding the same again changes nothing, and only `undo` takes an acceptance back. */
  async decide(request: RequestContext, verb: Verb, { ids: given, force = false }: Decisions): Promise<Outcome[]> {
    const ids = [...new Set(given)];
    await this.catalog.refresh();
    const found = verb === 'undo' ? undefined : await this.finder.find(this.catalog.current, 'shown');
    const offered = new Map(found?.suggestions.map((one) => [one.id, one]));
    const pending = (decided: ReadonlyMap<string, Decided>): (Suggestion | Decided)[] =>
      ids.flatMap((id) => {
        const earlier = decided.get(id);
        if (verb === 'undo') return earlier ?? [];
        return earlier?.state === 'accepted' || earlier?.state === STATE_AFTER[verb] ? [] : (offered.get(id) ?? []);
      });
    // Before the transaction, since the checks may ask a source.
    const tried = force ? [] : this.changesOf(verb, pending(await readDecided(this.home)));
    const dependents =
      tried.length > 0 ? await this.gate.enter(request, (visit) => this.dependents.of(visit, tried)) : [];

    const outcomes = await this.home.transaction('READ WRITE', EXECUTION, (transaction) =>
      once(transaction, request, async () => {
        await lockRegistry(transaction);
        const decided = await readDecided(transaction);
        const changed = pending(decided);
        await this.save(transaction, request, verb, changed);
        const changes = this.changesOf(verb, changed);
        if (changes.length > 0) {
          const names = changes.map(({ name }) => name);
          if (verb === 'accept') requireInForce(names, this.catalog.trial(await readSettings(transaction)));
          if (dependents.length > 0) throw hasDependents(dependents);
          await addVersions(transaction, request.caller, changes);
        }
        const done = new Set(changed.map(({ id }) => id));
        const stateOf = (id: string): Outcome['state'] =>
          done.has(id) || verb === 'undo' ? STATE_AFTER[verb] : (decided.get(id)?.state ?? 'unknown');
        return ids.map((id) => ({ id, state: stateOf(id) }));
      }),
    );
    await this.catalog.refresh();
    return outcomes;
  }

  /** Only an acceptance, made or taken back, changes the registry. */
  private changesOf(verb: Verb, changed: readonly (Suggestion | Decided)[]): Change[] {
    return changed.flatMap((one) => {
      const [change, setting] = [{ kind: this.kind, name: one.id }, settingOf(one.id, one.change)];
      if (verb === 'accept') return { ...change, after: setting };
      return verb === 'undo' && 'state' in one && one.state === 'accepted' ? { ...change, before: setting } : [];
    });
  }

  private async save(
    transaction: HomeSession,
    request: RequestContext,
    verb: Verb,
    changed: readonly (Suggestion | Decided)[],
  ): Promise<void> {
    if (changed.length === 0) return;
    await removeDecisions(
      transaction,
      changed.map(({ id }) => id),
    );
    if (verb !== 'undo') {
      const decisions = changed.map((one) => ({
        ...one,
        field: one.field ?? null,
        state: STATE_AFTER[verb],
        ...this.kind.marksOf(one.change.table),
        decided_by: request.caller.email,
      }));
      await saveDecisions(transaction, decisions);
    }
    const events = changed.map(({ id, kind, resource, change }) => ({
      action: `suggestion.${verb}` as const,
      resource,
      [verb === 'undo' ? 'before' : 'after']: { name: id, kind, change },
      details: { suggestion: id },
    }));
    await this.audit.record(transaction, request, events);
  }
}
