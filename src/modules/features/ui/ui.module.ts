import { Module, type NestModule } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { Express } from 'express';
import { Settings } from '../../platform/settings/settings.js';
import { serveUi } from './serve-ui.js';

@Module({})
export class UiModule implements NestModule {
  constructor(
    private readonly host: HttpAdapterHost,
    private readonly settings: Settings,
  ) {}

  configure(): void {
    this.host.httpAdapter.getInstance<Express>().use(serveUi(this.settings));
  }
}
