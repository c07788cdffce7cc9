import { isIn, isInAny, nameOf, onImports } from './imports.js';

const FEATURES = 'modules/features';

const inside = (folder, names) => names.map((name) => `${folder}/${name}`);

const ONE_PATH =
  "A feature gets business rows from the core's Reader and Writer alone, which apply scopes and masks and log it";

/**
 * Each keeps `targets` and `packages` from being imported: by the folder `from` if that is given, and otherwise by all
 * but those in `only`. `except` lists the targets that stay open, and with `types` an import of types alone is allowed.
 */
const GUARDS = [
  {
    from: FEATURES,
    targets: ['stores', 'changes', 'db/source', 'segments/members', 'modules/platform/database'],
    why: ONE_PATH,
  },
  {
    from: FEATURES,
    types: true,
    targets: ['db', ...inside('modules/core', ['reader', 'writer', 'targets', 'mirrors'])],
    except: [
      ...inside('db', ['sql', 'home', 'home-objects', 'errors', 'own-locks']),
      ...inside('modules/core/reader', [
        'reader',
        'reader.module',
        'reader-hooks',
        'history',
        'document-reader',
        'planning',
        'presenting',
      ]),
      ...inside('modules/core/writer', ['writer', 'writer.module', 'write-transaction', 'refusals', 'values']),
      ...inside('modules/core/targets', ['action-targets', 'targets.module']),
      'modules/core/mirrors/mirror-row',
    ],
    packages: ['pg', 'typeorm', '@nestjs/typeorm', '@opensearch-project/opensearch'],
    why: ONE_PATH,
  },
  {
    targets: ['modules/core/unscoped'],
    only: [`${FEATURES}/insights`, `${FEATURES}/suggestions`, 'modules/check-queries'],
    why: 'Unscoped reads are for explaining queries to an administrator',
  },
  {
    targets: ['db/colocated'],
    only: [
      'changes/triggers',
      'segments/members',
      'modules/core/mirrors/mirrored-rows',
      'modules/core/targets/colocated-targets',
      'modules/core/writer/journal',
      'cli/maintenance/remove',
    ],
    why: 'Work that needs the home and a source to be one database stays behind its interface',
  },
  {
    targets: ['changes/tables', 'changes/triggers', 'changes/replication'],
    only: ['modules/core/catalog/open-feed', 'cli/maintenance', 'cli/doctor'],
    why: 'Changes are read through ChangeFeed',
  },
];

export const guardedImports = {
  meta: { type: 'problem', schema: [], messages: { guarded: '{{why}}. See scripts/lint/guarded-imports.js.' } },
  create(context) {
    const name = nameOf(context.filename);
    const guards = GUARDS.filter(({ from, targets, only }) =>
      from ? isIn(name, from) : !isInAny(name, [...targets, ...only]),
    );
    return onImports(context, ({ node, specifier, target, isType }) => {
      const broken = guards.find(({ targets, except, packages, types }) => {
        if (types && isType) return false;
        return target === undefined
          ? isInAny(specifier, packages)
          : isInAny(target, targets) && !isInAny(target, except);
      });
      if (broken) context.report({ node, messageId: 'guarded', data: { why: broken.why } });
    });
  },
};
