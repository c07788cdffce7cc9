import type { FirstRows, RelatedSummary } from '../../../../src/ui-contract';
import type { Resources } from '../../api/queries';
import type { Relation, Resource } from '../../api/types';
import { failureOf, type Screen } from '../state/screen';
import { layoutOf, type ListLayout } from './tie';

/** What the screen says of one to-many relation. */
export interface Summary extends Omit<RelatedSummary, 'relation'> {
  readonly relation: Relation;
  readonly label: string;
  /** Set if the layout puts it on the page. */
  readonly layout: ListLayout | undefined;
  readonly target: Resource;
  /** Its first rows, if it is one of the few that are shown. */
  readonly list: FirstRows | undefined;
  readonly error: Error | null;
}

/** Those that matter most come first. */
export function summariesOf(screen: Screen, resource: Resource, resources: Resources): Summary[] {
  return (screen.related ?? []).flatMap((related) => {
    const relation = resource.relations.find(({ name }) => name === related.relation);
    const target = relation && resources.get(relation.target);
    if (!target) return [];
    const layout = layoutOf(resource, relation);
    const list = screen.lists.find((one) => one.relation === relation.name);
    return {
      ...{ ...related, relation, layout, label: layout?.label ?? relation.label, target },
      count: list?.count ?? related.count,
      list: list?.data.length ? list : undefined,
      error: failureOf(screen, 'related', relation.name),
    };
  });
}
