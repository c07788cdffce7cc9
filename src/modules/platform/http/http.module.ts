import type { ServerResponse } from 'node:http';
import { Module, type ExceptionFilter } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { Routes } from './routes.js';
import { sendProblem } from './send-problem.js';

const problemFilter: ExceptionFilter<unknown> = {
  catch: (error, host) => sendProblem(host.switchToHttp().getResponse<ServerResponse>(), error),
};

@Module({ providers: [Routes, { provide: APP_FILTER, useValue: problemFilter }], exports: [Routes] })
export class HttpModule {}
