import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { RegistryModule } from '../../core/registry/registry.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { ChartsModule } from '../charts/charts.module.js';
import { ViewsModule } from '../views/views.module.js';
import { ImpactController } from './impact.controller.js';
import { ImpactService } from './impact.service.js';

@Module({
  imports: [PlatformModule, AccessModule, RegistryModule, ViewsModule, ChartsModule],
  controllers: [ImpactController],
  providers: [ImpactService],
})
export class ImpactModule {}
