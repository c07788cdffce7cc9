import { Module } from '@nestjs/common';
import { Companions } from './companions.js';
import { HealthController } from './health.controller.js';

@Module({ controllers: [HealthController], providers: [Companions] })
export class HealthModule {}
