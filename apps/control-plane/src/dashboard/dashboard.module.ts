import { Module, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { installedPath } from '#installation';
import { dashboardFiles } from './dashboard-files.js';

@Module({})
export class DashboardModule implements OnModuleInit {
  constructor(private readonly host: HttpAdapterHost) {}

  /** Nest calls this once every route is registered, so the dashboard can hide none of them. */
  onModuleInit(): void {
    this.host.httpAdapter.use(dashboardFiles(installedPath('dist/dashboard')));
  }
}
