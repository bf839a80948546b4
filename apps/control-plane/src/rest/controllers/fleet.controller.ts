import { Controller } from '@nestjs/common';
import { BoardsService, type BoardSummary } from '../../fleet/boards.service.js';
import { SlotsService } from '../../fleet/slots.service.js';
import { Rest } from '../rest.decorator.js';
import type { RequestOf } from '../route.js';
import { fleet as routes } from '../routes/fleet.js';

type Request<Name extends keyof typeof routes> = RequestOf<(typeof routes)[Name]>;

@Controller()
export class FleetController {
  constructor(
    private readonly boards: BoardsService,
    private readonly slots: SlotsService,
  ) {}

  @Rest(routes.listBoards)
  async list(request: Request<'listBoards'>) {
    const page = await this.boards.list(request);
    return { ...page, items: await this.slots.withOccupants(page.items) };
  }

  @Rest(routes.getBoard)
  async get({ name }: Request<'getBoard'>) {
    return this.show(await this.boards.get(name));
  }

  @Rest(routes.cordonBoard)
  async cordon({ name }: Request<'cordonBoard'>) {
    return this.show(await this.boards.cordon(name));
  }

  @Rest(routes.drainBoard)
  async drain({ name, deadlineSeconds }: Request<'drainBoard'>) {
    return this.show(await this.boards.drain(name, deadlineSeconds));
  }

  @Rest(routes.uncordonBoard)
  async uncordon({ name }: Request<'uncordonBoard'>) {
    return this.show(await this.boards.uncordon(name));
  }

  @Rest(routes.removeBoard)
  remove({ name }: Request<'removeBoard'>) {
    return this.boards.remove(name);
  }

  @Rest(routes.listSlots)
  listSlots(request: Request<'listSlots'>) {
    return this.slots.list(request);
  }

  @Rest(routes.getShell)
  shell({ digest }: Request<'getShell'>) {
    return this.slots.floorplan(digest);
  }

  private async show(board: BoardSummary) {
    return (await this.slots.withOccupants([board]))[0];
  }
}
