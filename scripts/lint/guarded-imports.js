import { isIn, nameOf, onImports } from './imports.js';

const FEATURES = 'modules/features';

/** Each keeps some files from being imported: by `from` if that is given, and otherwise by all but those in `only`. */
const GUARDS = [
  {
    from: FEATURES,
    targets: [
      'stores',
      'changes',
      'db/source',
      'db/replica-router',
      'db/snapshot',
      'segments/members',
      'modules/platform/database',
      'modules/core/reader/store-router',
    ],
    packages: ['pg', 'typeorm', '@opensearch-project/opensearch'],
    why: "A feature gets business rows from the core's Reader and Writer alone, which apply scopes and masks and log it",
  },
  {
    targets: ['modules/core/unscoped'],
    only: [`${FEATURES}/insights`, 'modules/check-queries'],
    why: 'Unscoped reads are for explaining queries to an administrator',
  },
  {
    targets: ['db/colocated'],
    only: [
      'changes/triggers',
      'segments/members',
      'modules/core/mirrors',
      'modules/core/targets/colocated-targets',
      'modules/core/writer/journal',
      'cli/maintenance/remove',
    ],
    why: 'Work that needs the home and a source to be one database stays behind its interface',
  },
  {
    targets: ['changes/triggers'],
    only: ['modules/core/catalog/catalog.module', 'cli/maintenance'],
    why: 'Changes are read through ChangeFeed',
  },
];

const isInAny = (name, places = []) => places.some((place) => isIn(name, place));

export const guardedImports = {
  meta: { type: 'problem', schema: [], messages: { guarded: '{{why}}. See scripts/lint/guarded-imports.js.' } },
  create(context) {
    const name = nameOf(context.filename);
    const guards = GUARDS.filter(({ from, targets, only }) =>
      from ? isIn(name, from) : !isInAny(name, [...targets, ...only]),
    );
    return onImports(context, ({ node, specifier, target, isType }) => {
      const broken = guards.find(({ targets, packages }) =>
        target === undefined ? !isType && isInAny(specifier, packages) : isInAny(target, targets),
      );
      if (broken) context.report({ node, messageId: 'guarded', data: { why: broken.why } });
    });
  },
};
