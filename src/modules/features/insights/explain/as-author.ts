import type { Caller } from '../../../../catalog/model.js';
import type { HomeQueryable } from '../../../../db/home.js';
import { sql } from '../../../../db/sql.js';
import type { Visit } from '../../../core/access/gate.js';
import type { View } from '../../views/view-table.js';

/**
 * Resolves `{"user": …}` in a view with its author's attributes. Without them, the view would match nothing and look
 * fast.
 */
export async function asAuthor(home: HomeQueryable, visit: Visit, view: View | undefined): Promise<Visit> {
  if (!view?.owner_id) return visit;
  const [caller] = await home.query<Caller>(
    sql`SELECT id, email, role, attributes FROM backroom.users WHERE id = ${view.owner_id}`,
  );
  return caller ? { ...visit, context: { ...visit.context, caller } } : visit;
}
