import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { CatalogModule } from '../../core/catalog/catalog.module.js';
import { StoragesModule } from '../../core/documents/storages.module.js';
import { ReaderModule } from '../../core/reader/reader.module.js';
import { WriterModule } from '../../core/writer/writer.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { RunsModule } from '../actions/runs/runs.module.js';
import { DocumentCheck } from './check-documents.js';
import { DocumentsController } from './documents.controller.js';
import { UploadsService } from './uploads.service.js';

@Module({
  imports: [PlatformModule, CatalogModule, AccessModule, ReaderModule, WriterModule, StoragesModule, RunsModule],
  controllers: [DocumentsController],
  providers: [UploadsService, DocumentCheck],
})
export class DocumentsModule {}
