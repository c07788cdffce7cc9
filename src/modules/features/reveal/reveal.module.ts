import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { ReaderModule } from '../../core/reader/reader.module.js';
import { RevealController } from './reveal.controller.js';

@Module({ imports: [AccessModule, ReaderModule], controllers: [RevealController] })
export class RevealModule {}
