// The editor in the UI runs this too, to show a form as the server will make it.

import type { Format } from './formats.js';
import type { FieldType } from './operators.js';
import { convertingFormat } from './shown-values.js';

export type AnswerType = 'text' | 'long_text' | 'integer' | 'decimal' | 'boolean' | 'date' | 'choice' | 'record';

/** What an answer is stored in: a field, or a relation. */
export type Holder =
  { readonly type: FieldType; readonly choices?: readonly string[]; readonly format?: Format } | 'relation';

/** The types of question that suit a holder, the most fitting first. An answer with none is only kept with its run. */
export function answerTypesFor(holder: Holder | undefined): readonly [AnswerType, ...AnswerType[]] {
  if (!holder) return ['text', 'long_text', 'integer', 'decimal', 'boolean', 'date', 'choice'];
  if (holder === 'relation') return ['record'];
  const { type, choices, format } = holder;
  if (type === 'boolean') return ['boolean'];
  if (choices) return ['choice'];
  if (format?.kind === 'labels' && Object.keys(format.names).length > 0)
    return ['choice', ...answerTypesFor({ type }).filter((other) => other !== 'choice')];
  if (convertingFormat(holder)) return ['decimal', 'integer'];
  if (type === 'integer') return ['integer', 'choice'];
  if (type === 'bigint' || type === 'decimal' || type === 'float') return ['decimal', 'integer', 'choice'];
  if (type === 'date' || type === 'timestamp') return ['date'];
  return type === 'text' ? ['text', 'long_text', 'choice'] : ['text', 'choice'];
}

/** What an answer counts. */
export function answerUnitFor(holder: Holder | undefined): string | undefined {
  const format = holder === 'relation' ? undefined : holder?.format;
  if (format?.kind === 'money') return format.currency_field ? 'in the record’s currency' : format.currency;
  return format?.kind === 'percent' ? '%' : format?.kind === 'duration' ? format.unit : undefined;
}
