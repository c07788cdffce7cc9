import { Module, type NestModule } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { Express } from 'express';
import { DocumentSettings } from '../../core/documents/document-settings.js';
import { StoragesModule } from '../../core/documents/storages.module.js';
import { IdentitySettings } from '../../core/identity/identity-settings.js';
import { IdentityModule } from '../../core/identity/identity.module.js';
import { CompanySignInSettings } from '../oidc/oidc-settings.js';
import { OidcModule } from '../oidc/oidc.module.js';
import { serveUi } from './serve-ui.js';

@Module({ imports: [IdentityModule, OidcModule, StoragesModule] })
export class UiModule implements NestModule {
  constructor(
    private readonly host: HttpAdapterHost,
    private readonly identity: IdentitySettings,
    private readonly company: CompanySignInSettings,
    private readonly documents: DocumentSettings,
  ) {}

  configure(): void {
    const { identify, passwordSignIn } = this.identity;
    const served = { identify, passwordSignIn, oidc: this.company.oidc, origins: this.documents.origins };
    this.host.httpAdapter.getInstance<Express>().use(serveUi(served));
  }
}
