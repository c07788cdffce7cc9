import { Module } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { Home } from '../../db/home.js';
import { Overload } from './database/overload.js';
import { Jobs } from './jobs/jobs.js';
import { fromStartup } from './settings/from-startup.js';
import { Settings } from './settings/settings.js';

/** What every part of Backroom may need: the general settings, the home database and the job queue. */
@Module({
  providers: [fromStartup(Settings), fromStartup(DataSource), fromStartup(Home), Jobs, Overload],
  exports: [Settings, Home, Jobs, Overload],
})
export class PlatformModule {}
