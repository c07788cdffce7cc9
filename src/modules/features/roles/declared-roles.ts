import { Injectable, Logger, type OnApplicationBootstrap } from '@nestjs/common';
import { dependsOnAwaited } from '../../../catalog/depends-on-awaited.js';
import type { Catalog } from '../../../catalog/model.js';
import { asDeclared, type ResolveContext } from '../../../catalog/resolve/context.js';
import { type Problem, quote, toPointer } from '../../../query/problem.js';
import { Gate } from '../../core/access/gate.js';
import { ADMIN_ROLE, ANY, type Role } from '../../core/roles/role.js';
import { RoleSettings } from '../../core/roles/role-settings.js';
import { StartupError } from '../../platform/settings/startup-error.js';
import { ActionSettings } from '../actions/define/action-settings.js';
import { actionsInForce } from '../actions/simple/in-force.js';
import { faultsInRole } from './check-role.js';

/** Whether the fault may be only that a source has yet to answer. What a role cannot resolve, it does not grant. */
function mayBeAwaited({ code, details: { pointer = '' } }: Problem, { permissions }: Role, catalog: Catalog): boolean {
  if (!catalog.awaited) return false;
  const entry = Object.keys(permissions).find((name) =>
    `${pointer}/`.startsWith(`${toPointer(['permissions', name])}/`),
  );
  return entry === ANY ? code.startsWith('unknown_') : dependsOnAwaited(catalog, entry ?? '');
}

/** Stops the start on a mistake in a role that the options declare. */
@Injectable()
export class DeclaredRoles implements OnApplicationBootstrap {
  private checked: Promise<void> | undefined;

  constructor(
    private readonly gate: Gate,
    private readonly settings: RoleSettings,
    private readonly actionSettings: ActionSettings,
  ) {}

  onApplicationBootstrap(): Promise<void> {
    return this.whenChecked();
  }

  /** For start-up work that must not happen if the start is going to fail on a role. */
  whenChecked(): Promise<void> {
    return (this.checked ??= this.check());
  }

  private async check(): Promise<void> {
    const { roles } = this.settings;
    if (roles.length === 0) return;
    const caller = { id: '', email: '', role: ADMIN_ROLE, attributes: {} };
    const request = { caller, requestId: 'start', signal: new AbortController().signal };
    // Nor must one that comes of a stored setting, such as a field that was accepted as a secret.
    const isInCode = ({ details: { pointer } }: Problem, role: Role, context: ResolveContext): boolean =>
      faultsInRole(role, asDeclared(context), this.actionSettings.actions).some(
        ({ details }) => details.pointer === pointer,
      );
    const faults = await this.gate.enter(request, ({ context, definitions }) =>
      roles.flatMap((role) =>
        faultsInRole(role, context, actionsInForce({ context, definitions }, this.actionSettings)).map((fault) => ({
          text: `Role ${quote(role.name)}, at ${fault.details.pointer}: ${fault.message} ${fault.details.hint ?? ''}`.trim(),
          // A missing segment or action must not stop the start, because it can be made through the running API.
          fatal:
            !fault.code.includes('segment') &&
            fault.code !== 'unknown_action' &&
            !mayBeAwaited(fault, role, context.catalog) &&
            isInCode(fault, role, context),
        })),
      ),
    );
    const texts = faults.map(({ text }) => text);
    if (faults.some(({ fatal }) => fatal)) throw new StartupError(['The roles are not valid.', ...texts].join('\n  '));
    for (const text of texts) new Logger('Backroom').warn(text);
  }
}
