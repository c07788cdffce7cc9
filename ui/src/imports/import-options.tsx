import { NativeSelect, SimpleGrid, TextInput } from '@mantine/core';
import type { ReactNode } from 'react';
import { convertingFormat } from '../../../src/ui-contract';
import type { Resource } from '../api/types';
import { timeZones } from '../session/time-zone';
import type { ImportReport } from './send-file';

interface Props {
  readonly resource: Resource;
  readonly report: ImportReport;
  readonly answers: Readonly<Record<string, string | undefined>>;
  readonly onAnswer: (option: string, value: string | undefined) => void;
}

type Choices = readonly (readonly [value: string, label: string])[];

const ENCODINGS = 'utf-8 utf-16le windows-1252 macintosh windows-1250 windows-1251 shift_jis gbk big5 euc-kr';
const FROM_FILE = ['', 'As the file shows'] as const;
const same = (values: readonly string[]): Choices => values.map((value) => [value, value]);

/** Every option, so that an answer can be taken back and a wrong detection put right. */
export function ImportOptions({ resource, report: { mapping, detected }, answers, onAnswer }: Props): ReactNode {
  const select = (option: string, label: string, choices: Choices): ReactNode => {
    const value = answers[option] ?? '';
    const all = choices.some(([offered]) => offered === value) ? choices : [...choices, ...same([value])];
    return (
      <NativeSelect
        size="xs"
        label={label}
        data={all.map(([choice, words]) => ({ value: choice, label: words }))}
        value={value}
        onChange={(event) => onAnswer(option, event.target.value || undefined)}
      />
    );
  };
  const finders = resource.fields
    .filter(
      ({ name, masked, operators }) =>
        !masked && operators.includes('eq') && mapping.some(({ field }) => field === name),
    )
    .map(({ name, label }) => [name, label] as const);
  return (
    <SimpleGrid cols={{ base: 1, xs: 3 }} p="md" spacing="md">
      {select('mode', 'Rows may', [
        ['', 'Create and update'],
        ['update', 'Only update'],
        ['create', 'Only create'],
      ])}
      {select('match_by', 'Find records by', [['', 'Their key'], ...finders])}
      {select('empty', 'An empty cell', [
        ['', 'Clears the value'],
        ['keep', 'Keeps the value'],
      ])}
      {select('date_order', 'Dates', [FROM_FILE, ['dmy', 'Day first'], ['mdy', 'Month first']])}
      {select('short_years', 'Years of two digits', [
        ['', 'Ask'],
        ['2000s', '2000 or later'],
        ['past', 'Never in the future'],
      ])}
      {select('time_zone', 'Times are in', same(timeZones()))}
      {select('decimal_mark', 'Decimals', [FROM_FILE, ['point', 'After a point'], ['comma', 'After a comma']])}
      {resource.fields.some(convertingFormat) &&
        select('units', 'Amounts with no unit in the header', [
          ['', 'Ask'],
          ['shown', 'As on screen, such as euros'],
          ['stored', 'As stored, such as cents'],
        ])}
      {select('damaged', 'Values that a spreadsheet spoilt', [
        ['', 'Ask'],
        ['keep', 'Keep the stored ones'],
        ['accept', 'Take as written'],
      ])}
      {select('non_finite', 'NaN and infinity', [
        ['', 'Ask'],
        ['empty', 'Are empty'],
        ['store', 'Are stored'],
      ])}
      {mapping.some(({ use }) => use === 'baseline') &&
        select('conflicts', 'Cells that others changed too', [
          ['', 'Ask'],
          ['keep', 'Keep their changes'],
          ['overwrite', 'Overwrite them'],
        ])}
      <TextInput
        size="xs"
        label="Header row"
        inputMode="numeric"
        placeholder={String(detected.header_row)}
        defaultValue={answers.header_row}
        onBlur={({ target }) =>
          (target.value || undefined) !== answers.header_row && onAnswer('header_row', target.value || undefined)
        }
        onKeyDown={(event) => {
          if (event.key !== 'Enter') return;
          event.preventDefault();
          event.currentTarget.blur();
        }}
      />
      {detected.sheets && select('sheet', 'Sheet', [FROM_FILE, ...same(detected.sheets)])}
      {detected.encoding && select('encoding', 'Encoding', [FROM_FILE, ...same(ENCODINGS.split(' '))])}
      {detected.delimiter &&
        select('delimiter', 'Delimiter', [FROM_FILE, ...same(['comma', 'semicolon', 'tab', 'pipe'])])}
    </SimpleGrid>
  );
}
