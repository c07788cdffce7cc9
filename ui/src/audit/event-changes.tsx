import type { ReactNode } from 'react';
import { asValues, type EventValues, type LoggedEvent, stringifyExactJson, type Value } from '../../../src/ui-contract';
import { useResources } from '../api/queries';
import { DifferenceTable } from '../configuration/changes/difference-table';
import { currencyProperty, findProperty, type Found, labelOf } from '../values/properties';
import { textOf, ValueView } from '../values/value-view';

const NESTED_DEFINITION = /^(layout|menu|action)\.(create|update|delete)$/;

interface Change {
  readonly path: readonly string[];
  readonly before: Value;
  readonly after: Value;
}

/** `depth` lets a role's document be compared right by right, rather than whole. */
function changesBetween(old: EventValues, now: EventValues, depth: number, above: readonly string[] = []): Change[] {
  const [was, is] = [new Map(Object.entries(old)), new Map(Object.entries(now))];
  return [...new Set([...was.keys(), ...is.keys()])].flatMap((name) => {
    const [before, after, path] = [was.get(name) ?? null, is.get(name) ?? null, [...above, name]];
    if (stringifyExactJson(before) === stringifyExactJson(after)) return [];
    const [left, right] = [asValues(before ?? {}), asValues(after ?? {})];
    return depth > 0 && left && right ? changesBetween(left, right, depth - 1, path) : [{ path, before, after }];
  });
}

interface SideProps {
  readonly value: Value;
  readonly found: Found | undefined;
  /** All that the event holds of that side. */
  readonly among: EventValues;
}

function Side({ value, found, among }: SideProps): ReactNode {
  const currency = currencyProperty(found);
  if (found?.kind === 'field') return <ValueView found={found} value={value} currency={currency && among[currency]} />;
  if (value === null) return <span className="dim">—</span>;
  const isWords = Array.isArray(value) && value.length > 0 && value.every((item) => typeof item === 'string');
  return isWords ? value.join(', ') : textOf(value);
}

export function EventChanges({ event }: { readonly event: LoggedEvent }): ReactNode {
  const resources = useResources();
  const { before, after, action } = event;
  if (NESTED_DEFINITION.test(action)) return <DifferenceTable before={before ?? null} after={after ?? null} />;
  const isRecord = action.startsWith('record.') || event.keys.length > 0;
  const resource = isRecord ? resources.get(event.resource ?? '') : undefined;
  const changes = changesBetween(before ?? {}, after ?? {}, isRecord ? 0 : action.startsWith('role.') ? 2 : 1);
  if (changes.length === 0) return null;
  return (
    <table className="event-changes" aria-label="Changes">
      <thead>
        <tr>
          <th scope="col">Field</th>
          {before && <th scope="col">Before</th>}
          {after && <th scope="col">After</th>}
        </tr>
      </thead>
      <tbody>
        {changes.map((change) => {
          const found = resource && findProperty(resources, resource, change.path);
          return (
            <tr key={JSON.stringify(change.path)}>
              <th scope="row">{found ? labelOf(found) : change.path.join(' › ')}</th>
              {before && (
                <td data-side={after && 'before'}>
                  <Side value={change.before} found={found} among={before} />
                </td>
              )}
              {after && (
                <td data-side={before && 'after'}>
                  <Side value={change.after} found={found} among={after} />
                </td>
              )}
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}
