import { Injectable } from '@nestjs/common';
import { v7 as uuid } from 'uuid';
import { HotseatError } from '#errors';
import { Database } from '../database/database.js';
import { Prisma, type Tenant } from '../database/generated/client.js';
import { BY_NAME, requireName } from '../database/names.js';
import { paged, type Page, type PageRequest } from '../database/pages.js';
import { mintToken } from './tokens.service.js';

@Injectable()
export class TenantsService {
  constructor(private readonly database: Database) {}

  async create({ name, maxPriority }: { name: string; maxPriority?: number }) {
    if ((maxPriority ?? 0) < 0) {
      throw new HotseatError('invalid-input', 'maxPriority must be 0 or more.');
    }
    const { token, row } = mintToken('tenant');
    const data = { id: uuid(), name: requireName('name', name), maxPriority };
    try {
      const tenant = await this.database.prisma.tenant.create({
        data: { ...data, tokens: { create: row } },
      });
      return { tenant, token };
    } catch (error) {
      if (error instanceof Prisma.PrismaClientKnownRequestError && error.code === 'P2002') {
        throw new HotseatError('already-exists', `tenant ${name} exists. Choose another name.`);
      }
      throw error;
    }
  }

  get(id: string): Promise<Tenant> {
    return this.database.prisma.tenant.findUniqueOrThrow({ where: { id } });
  }

  list(page: PageRequest): Promise<Page<Tenant>> {
    return paged<Tenant>(page, BY_NAME, (take, after) =>
      this.database.prisma.tenant.findMany({
        where: { name: { gt: after } },
        orderBy: { name: 'asc' },
        take,
      }),
    );
  }
}
