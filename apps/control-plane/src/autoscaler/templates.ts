import { Injectable } from '@nestjs/common';
import { decodeShell, encodeShell } from '#design';
import type { BoardTemplate } from '#scheduler';
import { Database } from '../database/database.js';
import type { PoolRow } from './managed-boards.js';
import { Providers } from './providers/providers.js';

type Kind = Pick<PoolRow, 'shellDigest' | 'readback'>;

/** What a pool's next board will be like: as its provider says, or else as its last one was. */
@Injectable()
export class Templates {
  private readonly signatures = new Map<string, string[]>();

  constructor(
    private readonly database: Database,
    private readonly providers: Providers,
  ) {}

  /** It stores the shell, so that designs can be checked against it before any board has it. */
  async declaredBy(provider: string): Promise<Kind> {
    const shell = this.providers.all.get(provider)?.shell;
    if (shell) {
      const bytes = Buffer.from(encodeShell(shell));
      const data = { digest: shell.digest, part: shell.device.name, bytes };
      await this.database.prisma.shell.createMany({ data, skipDuplicates: true });
    }
    return { shellDigest: shell?.digest ?? null, readback: true };
  }

  async learnFrom(pool: PoolRow, board: string): Promise<void> {
    const { prisma } = this.database;
    const select = { shellDigest: true, readback: true };
    const data = await prisma.board.findUnique({ where: { name: board }, select });
    const provider = pool.boards.find(({ name }) => name === board)?.provider;
    if (data) await prisma.pool.updateMany({ where: { name: pool.name, provider }, data });
  }

  async of(pool: PoolRow): Promise<BoardTemplate | null> {
    const { prisma } = this.database;
    const declared = this.providers.all.get(pool.provider)?.shell?.digest;
    let kind: Kind = pool;
    // The provider's board file has changed since the pool last had a board.
    if (declared && declared !== pool.shellDigest && pool.boards.length === 0) {
      kind = await this.declaredBy(pool.provider);
      await prisma.pool.updateMany({ where: { name: pool.name }, data: kind });
    }
    const { shellDigest: digest, readback } = kind;
    if (digest === null) return null;
    let signatures = this.signatures.get(digest);
    if (!signatures) {
      const stored = await prisma.shell.findUnique({ where: { digest } });
      if (!stored) return null;
      signatures = decodeShell(stored.bytes).slots.map(({ signature }) => signature);
      this.signatures.set(digest, signatures);
    }
    return { signatures, readback };
  }
}
