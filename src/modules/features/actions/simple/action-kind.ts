import { Injectable } from '@nestjs/common';
import { labelOf } from '../../../../catalog/draft/words.js';
import type { Filter } from '../../../../query/ast.js';
import { parseWith } from '../../../../query/parse.js';
import { Problem, quote } from '../../../../query/problem.js';
import { Gate, type Visit } from '../../../core/access/gate.js';
import { mayManage } from '../../../core/access/rights.js';
import {
  type Declared,
  type Delegation,
  type Identity,
  joinName,
  type Kind,
  type Reference,
  type Trial,
} from '../../../core/registry/kind.js';
import { Registry } from '../../../core/registry/registry.js';
import { anySegmentOf, usesOfFilter } from '../../../core/registry/uses.js';
import { ActionSettings } from '../define/action-settings.js';
import { type ApprovalRule, approvalOf } from '../define/definition.js';
import { actionsOn } from '../define/find-action.js';
import { choicesOf } from '../define/form.js';
import { bind } from './bind.js';
import { type Obstacle, obstaclesTo } from './shortcuts.js';
import { ACTIONS, type SimpleAction, simpleActionSchema } from './simple-schemas.js';

const RULE = 'An action of yours can do only what you could do by hand. Ask an administrator to make this one.';

function identify({ resource, name, label }: Pick<SimpleAction, 'resource' | 'name' | 'label'>): Identity {
  return { name: joinName(resource, name), label: label ?? labelOf(name), resource };
}

/** A rule's function may give any filter. Its text is all there is to tell which segments that may read. */
function usesOfRule({ when }: ApprovalRule, resource: string, visit: Visit): Reference[] {
  if (typeof when !== 'function') return usesOfFilter(when, resource, visit);
  const text = String(when);
  const named = [...visit.segments.directory.rows.keys()].filter((name) => text.includes(name));
  return [
    ...named.map((name) => ({ kind: 'segments', name })),
    ...(/segment/i.test(text) ? [anySegmentOf(resource)] : []),
  ];
}

function usesOf(resource: string, when: Filter | undefined, rule: ApprovalRule | undefined, visit: Visit): Reference[] {
  return [
    { kind: 'resources', name: resource },
    ...usesOfFilter(when, resource, visit),
    ...usesOfRule(rule ?? {}, resource, visit),
  ];
}

/** Undefined unless the caller manages the actions of its resource. */
function obstaclesFor(action: SimpleAction, visit: Visit): Obstacle[] | undefined {
  const resource = visit.context.catalog.resources.get(action.resource);
  return resource && mayManage(visit, resource, 'actions') ? obstaclesTo(action, resource, visit) : undefined;
}

function shown(action: SimpleAction, visit: Visit): SimpleAction | undefined {
  return action.shortcut && obstaclesFor(action, visit)?.length === 0 ? action : undefined;
}

/** A delegate manages shortcuts alone. They have no rights of their own, so nobody gains one, whoever runs them. */
function accept(sent: SimpleAction, current: SimpleAction | undefined, visit: Visit): SimpleAction {
  const forbidden = (detail: string, hint?: string, pointer?: string): Problem =>
    new Problem(403, 'forbidden', detail, { hint, pointer });
  const obstacles = obstaclesFor(sent, visit);
  if (!obstacles) throw forbidden(`Your role may not manage the actions of ${quote(sent.resource)}.`);
  if (current && !shown(current, visit)) {
    const detail = `There is an action ${quote(sent.name)} already, which your role may not change.`;
    throw new Problem(403, 'name_taken', detail, { hint: 'Give yours another name.', pointer: '/name' });
  }
  if (sent.shortcut === false) throw forbidden('Your role can make only shortcuts.', RULE, '/shortcut');
  const said = obstacles.find(({ detail }) => detail !== undefined);
  if (said?.detail) throw forbidden(said.detail, RULE, said.pointer);
  // The registry checks only what was sent, and lets a fault pass that the entry had already.
  const shortcut = { ...sent, shortcut: true };
  const [fault] = obstacles.length > 0 || !sent.shortcut ? bind(shortcut, visit.context).faults : [];
  if (fault) throw fault;
  return shortcut;
}

/** Actions in the registry: the simple ones that it stores, and the names of those in code. */
@Injectable()
export class ActionKind implements Kind<SimpleAction> {
  readonly name = ACTIONS;
  readonly noun = 'action';
  readonly order = 30;
  readonly schema = simpleActionSchema;
  readonly identify = identify;

  readonly delegation: Delegation<SimpleAction> = {
    shown: (action, visit) => shown(action, this.laidOut(visit)),
    accept: (sent, current, { visit }) => accept(sent, current, this.laidOut(visit)),
  };

  constructor(
    registry: Registry,
    private readonly gate: Gate,
    private readonly settings: ActionSettings,
  ) {
    registry.register(this);
  }

  declared(visit: Visit): Declared<SimpleAction>[] {
    return [...visit.context.catalog.resources.values()].flatMap((resource) =>
      actionsOn(this.settings.actions, resource).map((action) => ({
        ...identify({ ...action, resource: resource.name }),
        uses: usesOf(resource.name, action.when, approvalOf(action), visit),
      })),
    );
  }

  /** States that only a layout names become the question's own `choices`, so that no later layout widens them. */
  complete(action: SimpleAction, { visit }: Trial): SimpleAction {
    if (action.shortcut || !action.form) return action;
    const { context } = this.laidOut(visit);
    const [laidOut, plain] = [context, { ...context, layouts: undefined }].map((one) => bind(action, one).form);
    const form = action.form.map((question) => {
      const field = laidOut?.[question.name];
      if (field?.type !== 'choice' || plain?.[question.name]?.type === 'choice') return question;
      return { ...question, choices: choicesOf(field).flatMap(([value]) => value || []) };
    });
    return parseWith(simpleActionSchema, { ...action, form });
  }

  check(action: SimpleAction, { visit }: Trial): readonly Problem[] {
    return bind(action, this.laidOut(visit).context).faults;
  }

  uses({ resource, when, approval }: SimpleAction, { visit }: Trial): Reference[] {
    return usesOf(resource, when, approval, visit);
  }

  /** A trial has no layouts, and those give fields their units and the names of their states. */
  private laidOut(visit: Visit): Visit {
    const layouts = this.gate.layoutsOf?.(visit.definitions, visit.request.caller.role);
    return { ...visit, context: { ...visit.context, layouts } };
  }
}
