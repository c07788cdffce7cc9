import {
  type INestApplication,
  Inject,
  Injectable,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
  type OnModuleDestroy,
  type OnModuleInit,
} from '@nestjs/common';
import { HttpAdapterHost, ModulesContainer } from '@nestjs/core';
import { getDataSourceToken } from '@nestjs/typeorm';
import type { Express, Request, RequestHandler } from 'express';
import type { DataSource } from 'typeorm';
import type { ResourceDefinition } from '../catalog/define/definition.js';
import { type ActionDefinition, isAction } from './features/actions/define/definition.js';
import { type BackroomOptions, checkOptions, readSettings } from './options.js';
import { bodyReader, type Middleware } from './platform/http/read-body.js';
import { Routes } from './platform/http/routes.js';
import type { MountedApi } from './platform/http/running-api.js';
import { isForUi } from './platform/http/ui-paths.js';
import { Jobs } from './platform/jobs/jobs.js';
import { Settings } from './platform/settings/settings.js';
import { StartupError } from './platform/settings/startup-error.js';
import type { StartupObjects } from './platform/settings/startup-objects.js';
import { startApi } from './start-api.js';

export const OPTIONS = Symbol('BackroomOptions');
export const FEATURE = Symbol('BackroomFeature');

export type Definitions = readonly (ResourceDefinition | ActionDefinition)[];

interface Running {
  readonly app: INestApplication;
  readonly handle: Express;
  readonly readBody: Middleware;
  /** The first two segments of each route, such as `/api/views`. */
  readonly stems: ReadonlySet<string>;
}

const stemOf = (path: string): string => path.split('/', 3).join('/').toLowerCase();

/** Runs the inner application for as long as its host runs, and hands it the requests under its path. */
@Injectable()
export class Mount implements MountedApi, OnModuleInit, OnApplicationBootstrap, OnModuleDestroy, OnApplicationShutdown {
  private readonly path: string;
  private running: Running | undefined;
  private readonly waiting: ((app: INestApplication) => unknown)[] = [];

  constructor(
    @Inject(OPTIONS) private readonly options: BackroomOptions,
    private readonly host: HttpAdapterHost,
    private readonly modules: ModulesContainer,
  ) {
    checkOptions(options);
    this.path = `/${(options.path ?? 'backroom').replace(/^\/|\/$/g, '')}`;
    // Registers our body reader as soon as the HTTP adapter exists, so that it runs before the host's body parser.
    // Under @nestjs/testing the adapter appears later than this constructor.
    host.init$.subscribe(() =>
      this.express()?.use(this.path, (request, response, next) =>
        this.running && this.claims(request) ? this.running.readBody(request, response, next) : next(),
      ),
    );
  }

  /** Called after the host's `app.use` middleware is in place, and before its routes are. */
  route(): void {
    const express = this.express();
    if (!express) throw new StartupError('BackroomModule needs an application on @nestjs/platform-express.');
    express.use(this.path, (request, response, next) =>
      this.claims(request) ? this.dispatch(request, response, next) : next(),
    );
  }

  /**
   * When mounted at the root, catches what the host's routes leave over: pages go to the UI, and unknown `/api` paths
   * get a problem document.
   */
  onModuleInit(): void {
    if (this.path !== '/') return;
    this.express()?.use((request, response, next) =>
      request.path.startsWith('/api/') || isForUi(request) ? this.dispatch(request, response, next) : next(),
    );
  }

  /** The options, with the host's data source and the definitions of every feature. */
  settings(): StartupObjects {
    const features = this.provided<Definitions>(FEATURE).flat();
    const resources = [
      ...(this.options.resources ?? []),
      ...features.filter((one): one is ResourceDefinition => !isAction(one)),
    ];
    const actions = [...(this.options.actions ?? []), ...features.filter(isAction)];
    return readSettings({
      ...this.options,
      dataSource: this.dataSource(),
      sources: this.sources(),
      resources,
      actions,
    });
  }

  /** Starts in this late hook so that the host's providers are ready before a job calls one. */
  async onApplicationBootstrap(): Promise<void> {
    const all = this.settings();
    const settings = all.get(Settings);
    const app = await startApi(all);
    const stems = new Set(app.get(Routes).all.map(({ path }) => stemOf(path)));
    const handle = app.getHttpAdapter().getInstance() as Express;
    // By default use the host's setting: it knows which proxies are in front of it.
    handle.set('trust proxy', settings.trustProxy ?? this.express()?.get('trust proxy') ?? false);
    this.running = { app, handle, stems, readBody: bodyReader(settings.limits) };
    for (const listener of this.waiting) listener(app);
  }

  get app(): INestApplication | undefined {
    return this.running?.app;
  }

  whenRunning(listener: (app: INestApplication) => unknown): void {
    this.waiting.push(listener);
  }

  /** Jobs stop before the host's providers go. Requests are served until the host's server has closed. */
  async onModuleDestroy(): Promise<void> {
    await this.running?.app.get(Jobs).onModuleDestroy();
  }

  async onApplicationShutdown(): Promise<void> {
    const { running } = this;
    this.running = undefined;
    await running?.app.close();
  }

  private readonly dispatch: RequestHandler = (request, response, next) => {
    if (this.running) this.running.handle(request, response);
    else next();
  };

  /**
   * Whether a request is for Backroom. At the root, which the host's routes share, only the paths of our own routes
   * are.
   */
  private claims(request: Request): boolean {
    return this.path !== '/' || this.running?.stems.has(stemOf(request.path)) === true;
  }

  private express(): Express | undefined {
    const adapter = this.host.httpAdapter as HttpAdapterHost['httpAdapter'] | null;
    return adapter?.getType() === 'express' ? adapter.getInstance<Express>() : undefined;
  }

  private dataSource(): DataSource | string | undefined {
    const { dataSource, databaseUrl } = this.options;
    return databaseUrl && !dataSource ? undefined : this.resolve(dataSource);
  }

  private sources(): BackroomOptions['sources'] {
    return Object.fromEntries(
      Object.entries(this.options.sources ?? {}).map(([name, source]) => [
        name,
        source.dataSource === undefined ? source : { ...source, dataSource: this.resolve(source.dataSource) },
      ]),
    );
  }

  /** With no name, it finds the default data source. A name that is not found is left for the settings to refuse. */
  private resolve(dataSource: DataSource | string | undefined): DataSource | string | undefined {
    if (typeof dataSource === 'object') return dataSource;
    return this.provided<DataSource>(getDataSourceToken(dataSource))[0] ?? dataSource;
  }

  private provided<T>(token: ReturnType<typeof getDataSourceToken> | symbol): T[] {
    const wrappers = [...this.modules.values()].flatMap((module) => module.providers.get(token) ?? []);
    return wrappers.map((wrapper) => wrapper.instance as T);
  }
}
