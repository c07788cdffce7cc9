import type { DataSource } from 'typeorm';
import { toGroup } from '../../query/ast.js';
import { type BuilderStep, type FilterStep, type RuleInput, toQueryObject } from '../define/query-object.js';
import type { Draft } from '../draft/draft.js';
import type { Rule, RuleStep } from '../model.js';
import { builderSelect } from './builder-select.js';

export function toRule(input: RuleInput, draft: Draft, dataSource: DataSource): Rule {
  const runs: (FilterStep | BuilderStep[])[] = [];
  for (const step of toQueryObject(input).steps) {
    const last = runs.at(-1);
    if (!('build' in step)) runs.push(step);
    else if (Array.isArray(last)) last.push(step);
    else runs.push([step]);
  }
  return runs.map((run) =>
    Array.isArray(run) ? subquery(run, draft, dataSource) : { kind: 'filter', filter: toGroup(run.filter) },
  );
}

function subquery(steps: readonly BuilderStep[], draft: Draft, dataSource: DataSource): RuleStep {
  const name = steps.map((step) => step.name).join(' + ');
  const declared = steps.map((step) => step.dependsOn);
  return {
    kind: 'subquery',
    name,
    select: () => builderSelect(name, steps, draft, dataSource),
    dependsOn: declared.every((list) => list !== undefined) ? declared.flat() : undefined,
  };
}
