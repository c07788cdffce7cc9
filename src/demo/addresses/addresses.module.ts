import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { BackroomModule } from '../../index.js';
import { Address } from '../entities/address.entity.js';
import { addresses } from './addresses.resource.js';

@Module({ imports: [TypeOrmModule.forFeature([Address]), BackroomModule.forFeature([addresses])] })
export class AddressesModule {}
