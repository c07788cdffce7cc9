import type { Field, Resource } from '../../../catalog/model.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { layoutText } from '../../../catalog/resolve/layouts.js';
import { shownLabel } from '../../../catalog/resolve/presentation.js';
import { findProperty, type Found, membersOf, operatorsOf } from '../../../catalog/resolve/properties.js';
import { SELF } from '../../../query/ast.js';
import { attempt, Problem, quote } from '../../../query/problem.js';
import { convertingFormat } from '../../../query/shown-values.js';
import { unguardFormula } from '../exports/formats/cell-format.js';
import { formatFound } from './column-units.js';
import { bestScore, HEAD_ROWS, isBlank, type Recognise, type SheetCell, type SheetRow, textOf } from './file/sheet.js';
import { sideOf, statedUnit } from './values/stated-unit.js';
import { cleanText, looseName } from './values/words.js';

/** The properties that headers can name, as far as the caller may see them. */
export class Headers {
  private readonly exact = new Map<string, Found>();
  /** By loose spelling. Undefined where two properties have the same one. */
  private readonly loose = new Map<string, Found | undefined>();

  constructor(
    private readonly resource: Resource,
    private readonly context: ResolveContext,
  ) {
    const labels = new Map<string, Found | undefined>();
    const shownLabels = new Map<string, Found | undefined>();
    const laidOut = new Map<string, Found | undefined>();
    for (const [name, member] of membersOf(resource, context)) {
      const found = { ...member, hops: [], owner: resource };
      const named = resource.fields.get(name) ?? resource.virtuals.get(name) ?? resource.relations.get(name);
      this.exact.set(name, found);
      for (const [spellings, text] of [[this.loose, name] as const, [labels, named?.label ?? name] as const])
        spellings.set(looseName(text), spellings.has(looseName(text)) ? undefined : found);
      const own = looseName(layoutText(resource, name, 'label', context) ?? '');
      laidOut.set(own, laidOut.has(own) ? undefined : found);
      if (member.kind !== 'subject') continue;
      const shown = looseName(shownLabel(member.subject.field, formatFound(found, context)));
      shownLabels.set(shown, shownLabels.has(shown) ? undefined : found);
    }
    for (const [label, found] of [...labels, ...shownLabels, ...laidOut])
      if (!this.loose.has(label)) this.loose.set(label, found);
    this.loose.delete('');
    this.exact.set(SELF, { kind: 'self', hops: [], owner: resource });
  }

  get names(): string[] {
    return [...this.exact.keys()].filter((name) => name !== SELF);
  }

  /** A header may end with one of its field's units, as `amount (EUR)` does. */
  find(cell: SheetCell | undefined): Found | undefined {
    const written = unguardFormula(textOf(cell));
    const [whole, stated] = [this.named(written), statedUnit(cleanText(written))];
    const found = whole ?? (stated && this.named(stated.name));
    if (whole || !stated || found?.kind !== 'subject') return whole;
    const format = convertingFormat({ type: found.subject.field.type, format: formatFound(found, this.context) });
    return format && sideOf(stated, format) ? found : undefined;
  }

  /** A path is tried before a loose spelling, so that `organization.id` is not taken for `organization_id`. */
  private named(written: string): Found | undefined {
    const text = cleanText(written);
    const isPath = text.includes('.') && this.loose.has(looseName(text.slice(0, text.indexOf('.'))));
    const path = (name: string): Found | undefined =>
      isPath ? attempt(() => findProperty(this.resource, name, this.context)) : undefined;
    return (
      this.exact.get(written) ??
      this.exact.get(text) ??
      path(text) ??
      path(text.toLowerCase()) ??
      this.loose.get(looseName(text))
    );
  }

  readonly recognise: Recognise = ({ cells }) =>
    new Set(cells.slice(0, 500).flatMap((cell) => this.find(cell) ?? [])).size;
}

function widthOf({ cells }: SheetRow): number {
  return cells.filter((cell) => !isBlank(cell)).length;
}

/**
 * The first row that names the most fields. If none names any, the first that is over half as wide as the widest, which
 * skips a title.
 */
export function headerRowOf(head: readonly SheetRow[], recognise: Recognise, given?: number): SheetRow {
  const best = bestScore(head, recognise);
  const widest = Math.max(...head.map(widthOf));
  const row = head.find((candidate) => {
    if (given !== undefined) return candidate.number === given;
    return best > 0 ? recognise(candidate) === best : widthOf(candidate) * 2 > widest;
  });
  if (row) return row;
  const detail = `Row ${given} is empty, or not among the first ${HEAD_ROWS} that hold anything.`;
  throw new Problem(400, 'invalid_request', detail, { pointer: '/header_row' });
}

/**
 * Finds a field that records can be looked up by: one of the resource's own columns, on which a filter may use `eq`.
 */
export function matchableField(resource: Resource, name: string, context: ResolveContext, pointer: string): Field {
  const found = findProperty(resource, name, context, pointer);
  if (found.kind === 'subject' && found.masked) {
    // A file would be thousands of guesses at once.
    throw new Problem(400, 'invalid_request', `${quote(name)} is masked, so a file cannot look records up by it.`, {
      pointer,
    });
  }
  const isOwn = found.kind === 'subject' && found.hops.length === 0 && !found.subject.path;
  if (isOwn && found.subject.field.source.kind === 'column' && operatorsOf(found).includes('eq'))
    return found.subject.field;
  throw new Problem(400, 'invalid_request', `Records cannot be looked up by ${quote(name)}.`, { pointer });
}
