import { Module } from '@nestjs/common';
import { PlatformModule } from '../../platform/platform.module.js';
import { fromStartup } from '../../platform/settings/from-startup.js';
import { PendingModule } from '../pending/pending.module.js';
import { DocumentSettings } from './document-settings.js';
import { Storages } from './storages.service.js';
import { Uploads } from './uploads.js';

@Module({
  imports: [PlatformModule, PendingModule],
  providers: [fromStartup(DocumentSettings), Storages, Uploads],
  exports: [DocumentSettings, Storages, Uploads],
})
export class StoragesModule {}
