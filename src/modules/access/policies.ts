import { Injectable } from '@nestjs/common';
import type { Caller } from '../../catalog/model.js';
import { type Policy, UNRESTRICTED } from '../../catalog/resolve/context.js';
import { ADMIN_ROLE } from '../auth/users.service.js';

const NOTHING: Policy = { canRead: () => false, visibility: () => 'hidden', scope: () => undefined };

/** Says what a caller may read. Whatever is not granted is denied. */
@Injectable()
export class Policies {
  of(caller: Caller): Promise<Policy> {
    return Promise.resolve(caller.role === ADMIN_ROLE ? UNRESTRICTED : NOTHING);
  }
}
