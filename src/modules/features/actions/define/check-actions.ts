import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { z } from 'zod';
import { dependsOnAwaited } from '../../../../catalog/depends-on-awaited.js';
import type { Catalog, Resource } from '../../../../catalog/model.js';
import { asDeclared, type ResolveContext } from '../../../../catalog/resolve/context.js';
import { resolveFilter } from '../../../../catalog/resolve/filters.js';
import { isPlainDate } from '../../../../query/instants.js';
import { parseWith } from '../../../../query/parse.js';
import { attempt, didYouMean, Problem, quote } from '../../../../query/problem.js';
import { conditionSchema, filterGroupSchema } from '../../../../query/schema.js';
import { Gate } from '../../../core/access/gate.js';
import { ADMIN_ROLE } from '../../../core/roles/role.js';
import { StartupError } from '../../../platform/settings/startup-error.js';
import { actionNameSchema as name } from './action-schemas.js';
import { ActionSettings } from './action-settings.js';
import { checkField, PLAIN_DECIMAL } from './check-input.js';
import { type ActionDefinition, approvalOf } from './definition.js';
import { actionsOn } from './find-action.js';

const text = z.string().optional();
const count = z.int().min(0).optional();
const code = z.custom((value) => typeof value === 'function', 'Expected a function.');
const filter = z.union([conditionSchema, filterGroupSchema]);
const decimal = z.union([z.string(), z.number()]).refine((n) => PLAIN_DECIMAL.test(String(n)), 'Expected a number.');
const bounds = (bound: z.ZodType): z.ZodRawShape => ({ min: bound.optional(), max: bound.optional() });
const common = { label: text, help: text, required: z.boolean().optional(), default: z.unknown().optional() };

const field = z.discriminatedUnion('type', [
  z.strictObject({ ...common, type: z.enum(['text', 'long_text']), minLength: count, maxLength: count }),
  z.strictObject({ ...common, type: z.literal('integer'), ...bounds(z.int()) }),
  z.strictObject({ ...common, type: z.literal('decimal'), ...bounds(decimal), scale: count }),
  z.strictObject({ ...common, type: z.literal('boolean') }),
  z.strictObject({ ...common, type: z.literal('date'), ...bounds(z.string().refine(isPlainDate, 'Expected a date.')) }),
  z.strictObject({
    ...common,
    type: z.literal('choice'),
    choices: z.union([z.array(z.string()).min(1), z.record(z.string(), z.string())]),
  }),
  z.strictObject({ ...common, type: z.literal('record'), resource: z.string() }),
  z.strictObject({
    ...common,
    type: z.enum(['file', 'image']),
    default: z.never('A file has no default.').optional(),
    maxBytes: z.int().min(1).optional(),
  }),
]);

const rule = z.strictObject({
  when: z.unknown().optional(),
  description: text,
  expiresInHours: z.number().positive().max(8760).optional(),
  watch: z.array(z.string()).optional(),
});

const definition = z.strictObject({
  resource: z.custom((value) => Boolean(value), 'Expected an entity or the name of a resource.'),
  name,
  label: text,
  description: text,
  form: z.record(name, field).optional(),
  when: filter.optional(),
  maxRecords: z.int().min(1).max(100_000_000).optional(),
  dangerous: z.boolean().optional(),
  approval: z.union([rule, z.literal(true)]).optional(),
  timeoutSeconds: z.number().positive().max(3600).optional(),
  run: code,
});

function mistake(detail: string, hint?: string): Problem {
  return new Problem(400, 'invalid_action', detail, { hint });
}

function requireRecords({ name: named, key, external }: Resource): void {
  if (external) throw mistake(`${quote(named)} is not in PostgreSQL.`);
  if (key.length === 0) throw mistake(`${quote(named)} has no key.`);
}

function checkOn(action: ActionDefinition, resource: Resource, context: ResolveContext): void {
  requireRecords(resource);
  const { when, watch = [] } = approvalOf(action) ?? {};
  if (action.when) resolveFilter(action.when, resource, context, '/when');
  if (when !== undefined && typeof when !== 'function') {
    resolveFilter(parseWith(filter, when), resource, context, '/approval/when');
  }
  const stray = watch.find((watched) => !resource.fields.has(watched));
  if (stray) throw mistake(`There is no field ${quote(stray)} to watch.`, didYouMean(stray, resource.fields.keys()));
}

function check(action: ActionDefinition, all: readonly ActionDefinition[], context: ResolveContext): void {
  parseWith(definition, action);
  const { resources } = context.catalog;
  const unknown = (named: string): Problem =>
    mistake(`There is no resource ${quote(named)}.`, didYouMean(named, resources.keys()));
  const own = [...resources.values()].filter((resource) => actionsOn([action], resource).length > 0);
  if (own.length === 0) {
    throw typeof action.resource === 'string' ? unknown(action.resource) : mistake('Its entity is not a resource.');
  }
  for (const resource of own) {
    const first = actionsOn(all, resource).find((other) => other.name === action.name);
    if (first !== action) throw mistake(`${quote(resource.name)} has two actions of this name.`);
    checkOn(action, resource, context);
  }
  for (const [fieldName, spec] of Object.entries(action.form ?? {})) {
    if (spec.default !== undefined) checkField(fieldName, spec, spec.default);
    if (spec.type !== 'record') continue;
    const target = resources.get(spec.resource);
    if (!target) throw unknown(spec.resource);
    requireRecords(target);
  }
}

/** Whether a well-formed action may be at fault only because a source has yet to answer. */
function mayBeAwaited(action: ActionDefinition, catalog: Catalog): boolean {
  if (!catalog.awaited || !definition.safeParse(action).success) return false;
  const own = [...catalog.resources.values()].filter((resource) => actionsOn([action], resource).length > 0);
  if (own.length === 0 && typeof action.resource !== 'string') return true;
  const picked = Object.values(action.form ?? {}).flatMap((spec) => (spec.type === 'record' ? spec.resource : []));
  const names = typeof action.resource === 'string' ? [action.resource] : own.map((resource) => resource.name);
  return [...names, ...picked].some((one) => dependsOnAwaited(catalog, one));
}

/** Stops the start on a mistake in an action's definition. */
@Injectable()
export class ActionCheck implements OnApplicationBootstrap {
  constructor(
    private readonly gate: Gate,
    private readonly settings: ActionSettings,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const { actions } = this.settings;
    if (actions.length === 0) return;
    const caller = { id: '00000000-0000-4000-8000-000000000000', email: '', role: ADMIN_ROLE, attributes: {} };
    const request = { caller, requestId: 'start', signal: new AbortController().signal };
    const faults = await this.gate.enter(request, ({ context }) =>
      actions.flatMap((action) => {
        try {
          check(action, actions, context);
          return [];
        } catch (error) {
          if (!(error instanceof Problem)) throw error;
          // A missing or broken segment must not stop the start, because it is fixed through the running API.
          if (error.code.includes('segment') || mayBeAwaited(action, context.catalog)) return [];
          // Nor must a clash with a stored setting, such as a field that was accepted as a secret.
          const fitsAsDeclared = attempt(() => {
            check(action, actions, asDeclared(context));
            return true;
          });
          if (fitsAsDeclared) return [];
          const { pointer, hint = '' } = error.details;
          return `Action ${JSON.stringify(action.name)}${pointer ? `, at ${pointer}` : ''}: ${error.message} ${hint}`.trim();
        }
      }),
    );
    if (faults.length > 0) throw new StartupError(['The actions are not valid.', ...faults].join('\n  '));
  }
}
