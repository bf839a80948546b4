import { Injectable } from '@nestjs/common';
import { BoardServiceDefinition, type wire } from '#protocol';
import { Rpc } from '../rpc/rpc.decorator.js';
import { BoardsService } from './boards.service.js';

const { methods } = BoardServiceDefinition;

@Injectable()
export class BoardsRpc {
  constructor(private readonly boards: BoardsService) {}

  @Rpc(methods.listBoards, 'admin')
  async list(request: wire.ListBoardsRequest) {
    const { items, nextPageToken } = await this.boards.list(request);
    return { boards: items, nextPageToken };
  }

  @Rpc(methods.getBoard, 'admin')
  async get({ name }: wire.GetBoardRequest) {
    return { board: await this.boards.get(name) };
  }

  @Rpc(methods.cordonBoard, 'admin')
  async cordon({ name }: wire.CordonBoardRequest) {
    return { board: await this.boards.cordon(name) };
  }

  @Rpc(methods.drainBoard, 'admin')
  async drain({ name, deadlineSeconds }: wire.DrainBoardRequest) {
    return { board: await this.boards.drain(name, deadlineSeconds) };
  }

  @Rpc(methods.uncordonBoard, 'admin')
  async uncordon({ name }: wire.UncordonBoardRequest) {
    return { board: await this.boards.uncordon(name) };
  }

  @Rpc(methods.removeBoard, 'admin')
  async remove({ name }: wire.RemoveBoardRequest) {
    await this.boards.remove(name);
    return {};
  }
}
