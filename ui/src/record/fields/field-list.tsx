import { ActionIcon } from '@mantine/core';
import { useClipboard } from '@mantine/hooks';
import {
  IconCheck,
  IconChevronDown,
  IconChevronRight,
  IconCopy,
  IconEye,
  IconEyeOff,
  IconPencil,
} from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { convertingFormat, type Value } from '../../../../src/ui-contract';
import { isLeftOut } from '../../api/left-out';
import { createStore, useStore } from '../../browser/store';
import type { Column } from '../../list/columns';
import { foldPairs, inRow } from '../../list/pairs';
import { textOf } from '../../values/value-view';
import type { RecordRef, Values } from '../state/use-record';
import { FieldValue } from './field-value';
import { flagsOff, hasCome, isEmpty, isTechnical, rankOf } from './arrangement';
import { LockedNote } from './locked-note';
import { RevealDialog, revealValue } from './reveal-dialog';
import { FieldHelp, FieldSection, sectionsOf } from './sections';
import { opensInViewer, type Revealed } from './use-revealed';

interface Props {
  readonly record: RecordRef;
  readonly values: Values;
  readonly documents: Revealed;
}

function Copy({ label, text }: { readonly label: string; readonly text: string }): ReactNode {
  const { copy, copied } = useClipboard();
  // A page that is served over plain HTTP has no clipboard.
  if (!('clipboard' in navigator)) return null;
  return (
    <ActionIcon size={22} className="on-hover" aria-label={`Copy ${label}`} title="Copy" onClick={() => copy(text)}>
      {copied ? <IconCheck /> : <IconCopy />}
    </ActionIcon>
  );
}

function FieldRow({
  record,
  values,
  documents,
  column,
  onEdit,
}: Props & { column: Column; onEdit?: () => void }): ReactNode {
  const { found, property, label } = column;
  const field = found.kind === 'field' ? found.field : undefined;
  const [asking, setAsking] = useState(false);
  // Held here alone, so that it is gone with the page, or as soon as the record is read with other values.
  const [revealed, setRevealed] = useState<{ readonly value: Value; readonly among: Values }>();
  const isRevealed = field !== undefined && revealed?.among === values;
  const value = isRevealed ? revealed.value : (values[property] ?? null);
  const shown = isRevealed ? { ...column, found: { ...found, field: { ...field, masked: false } } } : column;
  const isInViewer = field !== undefined && documents.has(field);
  const isOpen = isRevealed || isInViewer;
  // Stored cents must not be pasted into an input that takes euros.
  const isCopyable =
    field &&
    !convertingFormat(field) &&
    !isLeftOut(value) &&
    (isRevealed || !field.masked) &&
    ['text', 'uuid', 'json', 'bigint', 'integer'].includes(field.type);
  return (
    <div>
      <dt>{label}</dt>
      <dd>
        <div className="value">
          <FieldValue column={shown} values={{ ...values, [property]: value }} />
        </div>
        {record.resource.can.includes('update') && <LockedNote column={column} />}
        {field?.masked && value !== null && record.resource.can.includes('reveal') && (
          <button
            type="button"
            className="quiet"
            aria-label={`${isOpen ? 'Hide' : 'Reveal'} ${label}`}
            onClick={() => (isInViewer ? documents.set(field) : isRevealed ? setRevealed(undefined) : setAsking(true))}
          >
            {isOpen ? <IconEyeOff /> : <IconEye />}
            {isOpen ? 'Hide' : 'Reveal'}
          </button>
        )}
        <span className="field-tools">
          {isCopyable && textOf(value) !== '' && <Copy label={label} text={textOf(value)} />}
          {onEdit && (
            <ActionIcon size={22} className="on-hover" aria-label={`Edit ${label}`} title="Edit" onClick={onEdit}>
              <IconPencil />
            </ActionIcon>
          )}
        </span>
        <FieldHelp column={column} />
        {asking && field && (
          <RevealDialog
            field={field}
            onReason={async (reason) => {
              if (opensInViewer(field)) documents.set(field, reason);
              else setRevealed({ value: await revealValue(record, field, reason), among: values });
            }}
            onClose={() => setAsking(false)}
          />
        )}
      </dd>
    </div>
  );
}

interface ListProps extends Props {
  readonly columns: readonly Column[];
  /** The way to edit a column, if there is one. */
  readonly editorOf: (column: Column) => (() => void) | undefined;
}

/** Whoever unfolds them on one record of a queue wants them on the next. */
const unfolded = createStore(false);

function foldWords(counts: Readonly<Record<string, number>>): string {
  const kinds = Object.entries(counts).flatMap(([kind, count]) => (count > 0 ? `${count} ${kind}` : []));
  return `${new Intl.ListFormat('en-GB').format(kinds)} fields`;
}

/** The layout's sections, or else the filled fields. Empty and technical ones, and many that say No, are folded away below them. */
export function FieldList({ columns: all, editorOf, ...props }: ListProps): ReactNode {
  const isOpen = useStore(unfolded);
  const columns = foldPairs(all)
    .map((column) => inRow(column, props.values))
    .filter((column) => hasCome(column, props.values))
    .sort((a, b) => rankOf(a) - rankOf(b));
  const sections = sectionsOf(props.record.resource, columns);
  const empty = columns.filter((column) => isEmpty(column, props.values));
  const off = flagsOff(columns, props.values);
  const minor = columns.filter((column) => empty.includes(column) || off.includes(column) || isTechnical(column));
  // One field takes no more room than the button would.
  const folded = minor.length > 1 ? minor : [];
  const facts = columns.filter((column) => !folded.includes(column));
  const list = (some: readonly Column[]): ReactNode => (
    <dl className="fields" data-many={(sections ? columns : facts).length > 8 || undefined}>
      {some.map((column) => (
        <FieldRow key={column.property} {...props} column={column} onEdit={editorOf(column)} />
      ))}
    </dl>
  );
  if (sections) {
    return sections.map((section, at) => (
      <FieldSection key={`${at} ${section.label}`} section={section}>
        {list(section.members)}
      </FieldSection>
    ));
  }
  return (
    <>
      {list(facts)}
      {folded.length > 0 && (
        <button
          type="button"
          className="quiet unfold-fields"
          aria-expanded={isOpen}
          onClick={() => unfolded.set(!isOpen)}
        >
          {isOpen ? <IconChevronDown /> : <IconChevronRight />}
          {foldWords({ empty: empty.length, '“No”': off.length, technical: folded.length - empty.length - off.length })}
        </button>
      )}
      {isOpen && folded.length > 0 && list(folded)}
    </>
  );
}
