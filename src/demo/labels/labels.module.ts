import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { BackroomModule } from '../../index.js';
import { Label } from '../entities/label.entity.js';
import { labels } from './labels.resource.js';

@Module({ imports: [TypeOrmModule.forFeature([Label]), BackroomModule.forFeature([labels])] })
export class LabelsModule {}
