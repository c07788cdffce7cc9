import { Module } from '@nestjs/common';
import { AttachedServices } from './attached-services.js';
import { HealthController } from './health.controller.js';

@Module({ controllers: [HealthController], providers: [AttachedServices] })
export class HealthModule {}
