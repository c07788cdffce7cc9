import { Module } from '@nestjs/common';
import { ResourcesModule } from '../resources/resources.module.js';
import { RevealController } from './reveal.controller.js';
import { RevealService } from './reveal.service.js';

@Module({ imports: [ResourcesModule], controllers: [RevealController], providers: [RevealService] })
export class RevealModule {}
