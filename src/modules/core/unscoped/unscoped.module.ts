import { Module } from '@nestjs/common';
import { CatalogModule } from '../catalog/catalog.module.js';
import { UnscopedReader } from './unscoped-reader.js';

@Module({ imports: [CatalogModule], providers: [UnscopedReader], exports: [UnscopedReader] })
export class UnscopedModule {}
