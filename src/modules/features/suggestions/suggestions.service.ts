import { Injectable } from '@nestjs/common';
import { shortName } from '../../../catalog/introspect/schema.js';
import { Home, type HomeSession } from '../../../db/home.js';
import { Problem, quote } from '../../../query/problem.js';
import { Gate } from '../../core/access/gate.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { CatalogService } from '../../core/catalog/catalog.service.js';
import { readSettings } from '../../core/catalog/setting-table.js';
import type { Snapshot } from '../../core/catalog/snapshot.js';
import { once } from '../../core/saves/idempotency.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { type Decided, lockDecisions, readDecisions, removeDecisions, saveDecisions } from './decision-table.js';
import { Dependents, displacedRelations } from './dependents.js';
import type { Suggestion } from './find/finding.js';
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
  throw new Problem(409, 'suggestion_stale', `${quote(id)} no longer fits. ${flags.get(id)}`, { hint });
}

@Injectable()
export class SuggestionsService {
  constructor(
    private readonly gate: Gate,
    private readonly home: Home,
    private readonly catalog: CatalogService,
    private readonly finder: SuggestionFinder,
    private readonly dependents: Dependents,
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
        problem: flags.get(one.id),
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
    const broken = await this.gate.enter(request, (visit) => this.dependents.prepare(visit));

    const outcomes = await this.home.transaction('READ WRITE', EXECUTION, (transaction) =>
      once(transaction, request, async () => {
        await lockDecisions(transaction);
        const decided = new Map((await readDecisions(transaction)).map((one) => [one.id, one]));
        const changed = ids.flatMap((id) => {
          const earlier = decided.get(id);
          if (verb === 'undo') return earlier ?? [];
          return earlier?.state === 'accepted' || earlier?.state === STATE_AFTER[verb] ? [] : (offered.get(id) ?? []);
        });
        const before = await readSettings(transaction);
        await this.save(transaction, request, verb, changed);
        const after = await readSettings(transaction, before);
        if (after !== before) {
          const [was, willBe] = [this.catalog.trial(before), this.catalog.trial(after)];
          if (verb === 'accept')
            requireInForce(
              changed.map(({ id }) => id),
              willBe,
            );
          const displaced = verb === 'accept' ? displacedRelations(was.catalog, willBe.catalog) : [];
          const dependents = force ? [] : [...broken(was, willBe), ...displaced];
          if (dependents.length > 0) throw hasDependents(dependents);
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
      const tables = new Map(this.catalog.tables.map((schema) => [shortName(schema.table), schema]));
      const decisions = changed.map((one) => {
        const table = tables.get(one.change.table);
        return {
          ...one,
          field: one.field ?? null,
          state: STATE_AFTER[verb],
          columns: table?.columns.map(({ name }) => name) ?? [],
          oid: table?.oid,
          decided_by: request.caller.email,
        };
      });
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
