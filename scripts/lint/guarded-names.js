import { isIn, isInAny, nameOf } from './imports.js';

const FEATURES = 'modules/features';

const RAW_SQL = {
  why: "It names any table, and the home's connection can reach the application's. Use the Reader",
  only: ['insights/advice'],
};

/** What lets a feature see more than its caller may, or go unlogged, and the only features' files that may use each. */
const GUARDED = {
  tableName: RAW_SQL,
  identifier: RAW_SQL,
  quoteName: RAW_SQL,
  UNRESTRICTED: {
    why: "It lifts the caller's scopes and masks",
    only: [
      'actions/define/conditions',
      'actions/simple/in-force',
      'actions/simple/shortcuts',
      'layouts/kinds/layout-delegation',
      'roles/check-role',
      'segments/describe-segments',
      'resources/links',
    ],
  },
  asTrusted: { why: "It is for an action's handler", only: ['actions/runs/do-record'] },
  entityManager: { why: "It is for an action's handler", only: ['actions/runs/do-record'] },
  lockUnmasked: { why: 'It gives whole values, and logs nothing', only: ['actions/runs/do-record'] },
  findUnmasked: {
    why: 'It gives whole values, and logs nothing',
    only: ['imports/match-rows', 'imports/row-currencies'],
  },
  testUnmasked: { why: 'It gives whole values, and logs nothing', only: ['finder/hits'] },
  keysToChange: { why: 'It logs nothing', only: ['forest/collections/change-records'] },
  recordRead: {
    why: 'The Reader logs what it reads',
    only: ['finder/finder.service', 'imports/imports.service', 'insights/insights.service'],
  },
};

export const guardedNames = {
  meta: {
    type: 'problem',
    schema: [],
    messages: { guarded: '`{{name}}` is not for this file. {{why}}. See scripts/lint/guarded-names.js.' },
  },
  create(context) {
    const file = nameOf(context.filename);
    if (!isIn(file, FEATURES)) return {};
    function check(node) {
      const { name } = node;
      if (!Object.hasOwn(GUARDED, name) || isInAny(file.slice(FEATURES.length + 1), GUARDED[name].only)) return;
      context.report({ node, messageId: 'guarded', data: { name, why: GUARDED[name].why } });
    }
    return {
      ImportSpecifier: ({ imported }) => check(imported),
      'ExportNamedDeclaration[source] > ExportSpecifier': ({ local }) => check(local),
      MemberExpression: ({ property }) => check(property),
      'ObjectPattern > Property': ({ key }) => check(key),
    };
  },
};
