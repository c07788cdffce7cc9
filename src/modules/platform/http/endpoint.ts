import { applyDecorators, HttpCode, RequestMapping, RequestMethod, SetMetadata } from '@nestjs/common';
import type { ZodType } from 'zod';

export interface EndpointSpec {
  readonly method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** The whole path, such as `/api/views/:id`. */
  readonly path: string;
  readonly summary: string;
  /** The status of a success. Default 200. */
  readonly status?: number;
  readonly body?: ZodType;
  /** The body is a file, which the route reads from the request itself. */
  readonly upload?: true;
  /** Sees each parameter as a string, or as an array of strings when it is repeated. */
  readonly query?: ZodType;
  /** For the OpenAPI document. Answers are not checked against it. */
  readonly response?: ZodType;
  readonly access: 'public' | 'user' | 'admin';
}

const ENDPOINT = 'backroom:endpoint';

/** Declares a route once, for the router, the guard, validation and the OpenAPI document. */
export function Endpoint(spec: EndpointSpec): MethodDecorator {
  return applyDecorators(
    RequestMapping({ method: RequestMethod[spec.method], path: spec.path }),
    HttpCode(spec.status ?? 200),
    SetMetadata(ENDPOINT, spec),
  );
}

export function endpointOf(handler: object): EndpointSpec | undefined {
  return Reflect.getMetadata(ENDPOINT, handler) as EndpointSpec | undefined;
}
