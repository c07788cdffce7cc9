import { type ResolveContext, UNRESTRICTED } from '../../../../catalog/resolve/context.js';
import { ALWAYS } from '../../../../catalog/resolve/predicate.js';
import type { Visit } from '../../../core/access/gate.js';
import type { Definitions } from '../../../core/definitions/definitions.js';
import type { ActionSettings } from '../define/action-settings.js';
import type { Action } from '../define/definition.js';
import { actionsOn } from '../define/find-action.js';
import { compile } from './compile.js';
import { defaultLayout } from './shared-format.js';
import { ACTIONS, type SimpleAction } from './simple-schemas.js';

const ANYONE = { id: '00000000-0000-4000-8000-000000000000', email: 'anyone@example.com', role: '', attributes: {} };

/** `basis` is the catalog and the layouts that they were compiled with. */
const compiled = new WeakMap<
  Definitions,
  { readonly basis: readonly unknown[]; readonly actions: readonly Action[] }
>();

/** Every action: those that the code declares, and the stored ones whose names the code has not taken. */
export function actionsInForce(
  { context, definitions }: Pick<Visit, 'context' | 'definitions'>,
  { actions: declared }: ActionSettings,
): readonly Action[] {
  const stored = definitions.of<SimpleAction>(ACTIONS);
  if (stored.size === 0) return declared;
  const { catalog } = context;
  const known = compiled.get(definitions);
  const owners = [...stored.values()].flatMap(({ resource }) => catalog.resources.get(resource) ?? []);
  const basis = [catalog, ...owners.map((resource) => defaultLayout(resource, context))];
  if (known?.basis.every((part, index) => part === basis[index])) return known.actions;
  // Segments come and go without the catalog, so one that is named is looked up when the action is tried.
  const shared: ResolveContext = { ...context, policy: UNRESTRICTED, caller: ANYONE, segment: () => ALWAYS };
  const isFree = ({ resource, name }: SimpleAction): boolean => {
    const own = catalog.resources.get(resource);
    return own !== undefined && !actionsOn(declared, own).some((other) => other.name === name);
  };
  const actions = [...declared, ...[...stored.values()].filter(isFree).map((action) => compile(action, shared))];
  compiled.set(definitions, { basis, actions });
  return actions;
}
