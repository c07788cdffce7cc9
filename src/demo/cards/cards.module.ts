import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { BackroomModule } from '../../index.js';
import { Card } from './card.entity.js';
import { cards } from './cards.resource.js';

@Module({ imports: [TypeOrmModule.forFeature([Card]), BackroomModule.forFeature([cards])] })
export class CardsModule {}
