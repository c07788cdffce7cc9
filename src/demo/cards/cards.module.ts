import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { BackroomModule } from '../../index.js';
import { Card } from '../entities/card.entity.js';
import { blockCard } from './cards.actions.js';
import { cards } from './cards.resource.js';

@Module({ imports: [TypeOrmModule.forFeature([Card]), BackroomModule.forFeature([cards, blockCard])] })
export class CardsModule {}
