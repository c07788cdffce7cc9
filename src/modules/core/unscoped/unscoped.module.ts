import { Module } from '@nestjs/common';
import { CatalogModule } from '../catalog/catalog.module.js';
import { RowSampler } from './row-sampler.js';
import { UnscopedReader } from './unscoped-reader.js';

@Module({ imports: [CatalogModule], providers: [UnscopedReader, RowSampler], exports: [UnscopedReader, RowSampler] })
export class UnscopedModule {}
