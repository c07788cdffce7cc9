import { Module } from '@nestjs/common';
import { ResourcesModule } from '../resources/resources.module.js';
import { FinderController } from './finder.controller.js';
import { FinderService } from './finder.service.js';

@Module({ imports: [ResourcesModule], controllers: [FinderController], providers: [FinderService] })
export class FinderModule {}
