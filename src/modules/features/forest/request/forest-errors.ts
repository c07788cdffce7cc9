import type { ServerResponse } from 'node:http';
import toolkit from '@forestadmin/datasource-toolkit';
import { Problem } from '../../../../query/problem.js';
import { toProblem } from '../../../platform/http/send-problem.js';

const BY_STATUS: Readonly<Partial<Record<number, new (message: string) => Error>>> = {
  400: toolkit.ValidationError,
  403: toolkit.ForbiddenError,
  404: toolkit.NotFoundError,
  429: toolkit.TooManyRequestsError,
};

export function wordsOf({ message, details: { hint } }: Problem): string {
  return hint ? `${message} ${hint}` : message;
}

/** Forest shows the message of its own errors, and "Unexpected error" for any other. */
export function toForestError(error: unknown, response?: ServerResponse): unknown {
  const problem = response ? toProblem(error, response) : error;
  if (!(problem instanceof Problem)) return error;
  const otherwise = problem.status >= 500 ? toolkit.InternalServerError : toolkit.UnprocessableError;
  return new (BY_STATUS[problem.status] ?? otherwise)(wordsOf(problem));
}
