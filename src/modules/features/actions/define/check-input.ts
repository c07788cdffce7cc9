import { checkChoice, invalidValue } from '../../../../catalog/resolve/values.js';
import { type UploadDescription, uploadSchema } from '../../../../query/document-format.js';
import type { Value } from '../../../../query/exact-json.js';
import { isPlainDate } from '../../../../query/instants.js';
import { didYouMean, Problem, quote } from '../../../../query/problem.js';
import { scalarText } from '../../../core/writer/values/compare.js';
import { collect, type Fault, problemOf } from '../../../core/writer/values/fault.js';
import { relatedKey, type Values } from '../../../core/writer/values/given-values.js';
import { required } from '../../../core/writer/values/to-cell.js';
import { DEFAULTS } from './definition.js';
import { choicesOf, type Form, type FormField, type Input } from './form.js';

export const PLAIN_DECIMAL = /^-?\d{1,1000}(\.\d{1,1000})?$/;

type Bound = string | number;

function takes(name: string, what: string): Problem {
  return invalidValue(`${quote(name)} takes ${what}.`, undefined);
}

export function isBelow(a: Bound, b: Bound): boolean {
  const scaled = (number: Bound): bigint => {
    const [whole = '', fraction = ''] = String(number).split('.');
    return BigInt(whole + fraction.padEnd(1000, '0'));
  };
  return scaled(a) < scaled(b);
}

function checkNumber(
  name: string,
  text: string,
  scale: number | undefined,
  { min, max }: { min?: Bound; max?: Bound },
): string {
  if (!PLAIN_DECIMAL.test(text)) throw takes(name, scale === 0 ? 'a whole number' : 'a number, such as 12.50');
  if (scale !== undefined && /[1-9]/.test(text.split('.')[1]?.slice(scale) ?? '')) {
    throw takes(name, scale === 0 ? 'a whole number' : `at most ${scale} decimal places`);
  }
  if (min !== undefined && isBelow(text, min)) throw takes(name, `${min} or more`);
  if (max !== undefined && isBelow(max, text)) throw takes(name, `${max} or less`);
  return text;
}

function checkFile(name: string, value: Value): UploadDescription {
  const file = uploadSchema.safeParse(value).data;
  if (!file) throw takes(name, 'an upload');
  return file;
}

/** A value that was given, as the handler gets it. */
export function checkField(name: string, field: FormField, value: Value): Input[string] {
  if (field.type === 'record') return relatedKey(name, value);
  if (field.type === 'file' || field.type === 'image') return checkFile(name, value);
  const text = scalarText(value);
  if (text === undefined) throw takes(name, 'one value, not a list or an object');
  switch (field.type) {
    case 'text':
    case 'long_text': {
      const { minLength = 0, maxLength = DEFAULTS.maxLength } = field;
      const { length } = Array.from(text);
      if (typeof value === 'boolean') throw takes(name, 'text');
      if (length < minLength) throw takes(name, `at least ${minLength} characters`);
      if (length > maxLength) throw takes(name, `at most ${maxLength} characters`);
      return text;
    }
    case 'integer': {
      const { min = Number.MIN_SAFE_INTEGER, max = Number.MAX_SAFE_INTEGER } = field;
      return Number(checkNumber(name, text.trim(), 0, { min, max }));
    }
    case 'decimal':
      return checkNumber(name, text.trim(), field.scale, field);
    case 'boolean':
      if (text !== 'true' && text !== 'false') throw takes(name, 'true or false');
      return text === 'true';
    case 'date':
      if (!isPlainDate(text)) throw takes(name, 'a date, such as 2024-03-01');
      if (field.min !== undefined && text < field.min) throw takes(name, `${field.min} or later`);
      if (field.max !== undefined && text > field.max) throw takes(name, `${field.max} or earlier`);
      return text;
    case 'choice':
      return checkChoice(
        { value: text, pointer: undefined },
        choicesOf(field).map(([choice]) => choice),
        name,
      );
  }
}

function valueOf(name: string, field: FormField, given: Value | undefined): Input[string] {
  const isBlank = given === undefined || given === null || (typeof given === 'string' && given.trim() === '');
  const value = isBlank ? field.default : given;
  if (value !== undefined) return checkField(name, field, value);
  if (field.required) throw required(name);
  return field.type === 'boolean' ? false : null;
}

/** Checks input against a form, and fills in its defaults. All the faults are thrown at once. */
export function checkInput(form: Form = {}, given: Values = {}): Input {
  const faults: Fault[] = [];
  const entries = Object.entries(form).map(([name, field]) => {
    const value = Object.hasOwn(given, name) ? given[name] : undefined;
    return [name, collect(faults, name, 'input', () => valueOf(name, field, value)) ?? null] as const;
  });
  const stray = Object.keys(given).find((name) => !Object.hasOwn(form, name));
  if (stray !== undefined) {
    const [detail, hint] = [`The form has no field ${quote(stray)}.`, didYouMean(stray, Object.keys(form))];
    faults.unshift({ status: 400, code: 'unknown_key', detail, hint, field: stray, part: 'input' });
  }
  if (faults.length > 0) throw problemOf(faults);
  return Object.fromEntries(entries);
}
