import { Injectable } from '@nestjs/common';
import { HotseatError } from '#errors';
import { Database } from '../database/database.js';
import type { PriorityClass } from '../database/generated/client.js';
import { BY_NAME, requireName } from '../database/names.js';
import { paged, type Page, type PageRequest } from '../database/pages.js';
import { requireInRange } from './limits.js';

/** Names for priorities. A job takes the number when it is submitted, and keeps it. */
@Injectable()
export class ClassesService {
  constructor(private readonly database: Database) {}

  set({ name, priority }: PriorityClass): Promise<PriorityClass> {
    if (/^\d+$/.test(requireName('name', name))) {
      const message = `name "${name}" would be taken for a priority. Put a letter in it.`;
      throw new HotseatError('invalid-input', message);
    }
    requireInRange('priority', priority);
    return this.database.prisma.priorityClass.upsert({
      where: { name },
      create: { name, priority },
      update: { priority },
    });
  }

  list(page: PageRequest): Promise<Page<PriorityClass>> {
    return paged<PriorityClass>(page, BY_NAME, (take, after) =>
      this.database.prisma.priorityClass.findMany({
        where: { name: { gt: after } },
        orderBy: { name: 'asc' },
        take,
      }),
    );
  }

  async delete(name: string): Promise<void> {
    const where = { name: requireName('name', name) };
    if ((await this.database.prisma.priorityClass.deleteMany({ where })).count > 0) return;
    const message = `there is no priority class ${name}. "hotseat class list" shows them.`;
    throw new HotseatError('not-found', message);
  }
}
