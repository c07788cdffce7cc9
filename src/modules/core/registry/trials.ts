import { Injectable } from '@nestjs/common';
import { RequestSegments } from '../../../segments/request-segments.js';
import { Segments } from '../../../segments/segments.js';
import { Callers } from '../access/callers.js';
import { type Visit, visitOf } from '../access/gate.js';
import { Definitions } from '../definitions/definitions.js';
import { ADMIN_ROLE, type Role } from '../roles/role.js';
import { type Contents, inForceOf } from './contents.js';
import type { Kind, Trial } from './kind.js';

export interface Stage {
  readonly contents: Contents;
  /** With the caller's rights. What is said to the caller comes from this one. */
  readonly own: Trial;
  /** With an administrator's. */
  readonly whole: Trial;
}

/** Sets up the catalog, the segments and the definitions that some contents of the registry would give. */
@Injectable()
export class Trials {
  constructor(
    private readonly segments: Segments,
    private readonly callers: Callers,
  ) {}

  /** `changed` names the kinds in which `contents` differs from what the visit has. */
  async stage(
    { request, segments }: Visit,
    contents: Contents,
    changed: ReadonlySet<Kind> = new Set(),
  ): Promise<Stage> {
    const storedOf = ({ name }: Kind): Map<string, object> => contents.pick(name, ({ stored }) => stored);
    let { directory } = segments;
    for (const kind of contents.kinds)
      if (changed.has(kind) && kind.table?.stage) directory = await kind.table.stage(directory, storedOf(kind));
    const shared = contents.kinds.filter(({ table }) => !table);
    const definitions = new Definitions(new Map(shared.map((kind) => [kind.name, storedOf(kind)])));
    const inForce = new Map(contents.kinds.map(({ name }) => [name, contents.pick(name, inForceOf)]));
    const roles = new Set([ADMIN_ROLE, ...(inForce.get('roles')?.keys() ?? []), ...contents.heldRoles]);
    const trialAs = (role: Role): Trial => ({
      visit: visitOf(
        {
          ...request,
          caller: role.name === request.caller.role ? request.caller : { ...request.caller, role: role.name },
        },
        role,
        new RequestSegments(directory, this.segments.synchronizer, request.signal),
        definitions,
      ),
      roles,
      inForce: <Definition extends object>(kind: string) => (inForce.get(kind) ?? new Map()) as Map<string, Definition>,
    });
    const own = trialAs(await this.callers.roleOf(request.caller));
    return { contents, own, whole: trialAs({ name: ADMIN_ROLE, permissions: {} }) };
  }
}
