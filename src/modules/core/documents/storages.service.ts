import { stat } from 'node:fs/promises';
import { Injectable, Logger, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { describeError } from '../../../db/errors.js';
import { Problem } from '../../../query/problem.js';
import { StartupError } from '../../platform/settings/startup-error.js';
import { DocumentSettings } from './document-settings.js';
import type { Content } from './storages/content.js';
import { FolderStorage } from './storages/folder-storage.js';
import { openS3 } from './storages/s3-storage.js';
import { checkKey, type Storage, type StorageOptions } from './storages/storage.js';

async function openStorage(name: string, options: StorageOptions): Promise<Storage> {
  if ('s3' in options) return openS3(options.s3);
  const facts = await stat(options.folder).catch(() => undefined);
  if (!facts?.isDirectory())
    throw new StartupError(`options.storages.${name}.folder: ${options.folder} is not a folder.`);
  return new FolderStorage(options.folder);
}

/** The option `storages`. It checks every key, and keeps folders, buckets and addresses out of what a caller is told. */
@Injectable()
export class Storages implements OnModuleInit, OnApplicationShutdown {
  private readonly logger = new Logger('Backroom');
  private readonly opened = new Map<string, Storage>();

  constructor(private readonly settings: DocumentSettings) {}

  async onModuleInit(): Promise<void> {
    for (const [name, options] of Object.entries(this.settings.storages))
      this.opened.set(name, await openStorage(name, options));
  }

  onApplicationShutdown(): void {
    for (const storage of this.opened.values()) storage.close?.();
  }

  get names(): string[] {
    return Object.keys(this.settings.storages);
  }

  async open(name: string | undefined, key: string): Promise<Content | undefined> {
    const content = await this.in(name, (storage) => storage.open(checkKey(key)));
    return (
      content && { size: content.size, slice: (start, length) => this.in(name, () => content.slice(start, length)) }
    );
  }

  put(name: string | undefined, key: string, content: Content, type: string): Promise<void> {
    return this.in(name, (storage) => storage.put(checkKey(key), content, type));
  }

  remove(name: string | undefined, key: string): Promise<void> {
    return this.in(name, (storage) => storage.remove(checkKey(key)));
  }

  private async in<T>(name = '', work: (storage: Storage) => Promise<T>): Promise<T> {
    try {
      const storage = this.opened.get(name);
      if (!storage) throw new Error('It is not in the option `storages`.');
      return await work(storage);
    } catch (error) {
      if (error instanceof Problem) throw error;
      this.logger.error(`The storage ${JSON.stringify(name)} failed: ${describeError(error)}`);
      throw new Problem(503, 'storage_unavailable', 'The storage for documents did not answer, or refused.', {
        hint: "Try again shortly. The server's log has the cause.",
      });
    }
  }
}
