import { Module } from '@nestjs/common';
import { PlatformModule } from '../platform.module.js';
import { AttachedServices } from './attached-services.js';
import { HealthController } from './health.controller.js';

@Module({ imports: [PlatformModule], controllers: [HealthController], providers: [AttachedServices] })
export class HealthModule {}
