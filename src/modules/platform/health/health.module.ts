import { Module } from '@nestjs/common';
import { Companions } from './attached-services.js';
import { HealthController } from './health.controller.js';

@Module({ controllers: [HealthController], providers: [Companions] })
export class HealthModule {}
