// Compiled, never run. The lines that end in "error" must fail, and no others.
import { onBoth } from '../../dist/db/colocated.js';
import type { Home, HomeSession } from '../../dist/db/home.js';
import type { Source, SourceSession } from '../../dist/db/source.js';
import { readRoles } from '../../dist/modules/core/roles/role-table.js';
import { findRows, type Lookup } from '../../dist/stores/postgres/write/find-rows.js';

declare const home: Home, source: Source, atHome: HomeSession, atSource: SourceSession, lookup: Lookup;

void readRoles(home, []);
void readRoles(atHome, []);
void readRoles(onBoth(atSource), []);
void readRoles(source, []); // error
void readRoles(atSource, []); // error
void findRows(atSource, lookup);
void findRows(onBoth(atHome), lookup);
void findRows(atHome, lookup); // error
void home.transaction('READ ONLY', { timeoutMs: 1, tags: {} }, (session) => findRows(session, lookup)); // error
export const asHome: Home = source; // error
export const asSource: Source = home; // error
