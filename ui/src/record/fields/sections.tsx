import { IconChevronDown, IconChevronRight } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import type { Resource } from '../../api/types';
import type { Column } from '../../list/columns';
import type { FoldedColumn } from '../../list/pairs';

export interface Section<Member> {
  readonly label: string;
  readonly folded: boolean;
  readonly members: readonly Member[];
}

/** A reference is shown as its relation, or as its fields, whichever of them the layout names. */
function answersTo({ property, found, choices = [] }: FoldedColumn, name: string): boolean {
  if (property === name || choices.some((choice) => answersTo(choice, name))) return true;
  if (found.kind === 'relation') return found.relation.held_by === 'self' && found.relation.via.includes(name);
  return found.owner.relations.some((one) => one.name === name && one.held_by === 'self' && one.via.includes(property));
}

/** The layout's sections, and then the rest, folded. Nothing if the layout has none. */
export function sectionsOf<Member extends Column>(
  { presentation }: Resource,
  all: readonly Member[],
): Section<Member>[] | undefined {
  const left = new Set(all);
  const sections = (presentation.sections ?? [])
    .map(({ label, fields, folded = false }) => {
      const members = fields.flatMap((name) => all.filter((one) => answersTo(one, name) && left.delete(one)));
      return { label, folded, members };
    })
    .filter(({ members }) => members.length > 0);
  if (sections.length === 0) return undefined;
  return left.size > 0 ? [...sections, { label: 'Other fields', folded: true, members: [...left] }] : sections;
}

interface Props {
  readonly section: Section<unknown>;
  /** Whether it holds something that the user has to see, such as a required field. It then stays open. */
  readonly isNeeded?: boolean;
  readonly children: ReactNode;
}

export function FieldSection({ section: { label, folded }, isNeeded = false, children }: Props): ReactNode {
  const [chosen, setChosen] = useState<boolean>();
  if (isNeeded && !chosen) setChosen(true);
  const isOpen = chosen ?? !folded;
  return (
    <section className="field-section" aria-label={label}>
      <h2 className="section-title">
        <button type="button" className="quiet" aria-expanded={isOpen} onClick={() => setChosen(!isOpen)}>
          <span className="clip">{label}</span>
          {isOpen ? <IconChevronDown /> : <IconChevronRight />}
        </button>
      </h2>
      {isOpen && children}
    </section>
  );
}

export function FieldHelp({ column: { found } }: { readonly column: Column }): ReactNode {
  const help = found.kind === 'field' ? found.field.help : found.kind === 'relation' && found.relation.help;
  return help && <p className="field-help">{help}</p>;
}
