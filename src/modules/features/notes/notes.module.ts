import { Module } from '@nestjs/common';
import { ResourcesModule } from '../resources/resources.module.js';
import { NotesController } from './notes.controller.js';
import { NotesService } from './notes.service.js';

@Module({ imports: [ResourcesModule], controllers: [NotesController], providers: [NotesService] })
export class NotesModule {}
