import { randomBytes, randomUUID } from 'node:crypto';
import { z } from 'zod';
import { SlotFiles } from './slot-files.js';
import type { SlotRecord } from './slot-record.js';
import { IDENTITY_FILE, type StateFolder } from './state-folder.js';

const SECRET_BYTES = 32;

export const identitySchema = z.object({
  instanceId: z.string(),
  orderSecret: z.string(),
  /** Of the board whose slots the other files describe. */
  boardId: z.string().optional(),
});

/** An agent as the control plane knows it, which may span several processes. */
export interface Instance {
  instanceId: string;
  orderSecret: string;
  /** In the shell's order. Empty without a state folder. */
  slots: { files: SlotFiles; record: SlotRecord }[];
}

/** The instance in the folder, if its files are whole and describe this board; else a new one. */
export function resumeInstance(
  slotCount: number,
  folder?: StateFolder,
  known?: z.output<typeof identitySchema>,
  boardId?: string,
): Instance {
  const fresh = {
    instanceId: randomUUID(),
    orderSecret: randomBytes(SECRET_BYTES).toString('base64url'),
  };
  if (!folder) return { ...fresh, slots: [] };
  const slotFiles = Array.from({ length: slotCount }, (_, index) => new SlotFiles(folder, index));
  if (boardId !== undefined && known?.boardId === boardId) {
    const slots = slotFiles.flatMap((files) => {
      const record = files.readRecord();
      return record ? [{ files, record }] : [];
    });
    if (slots.length === slotCount) return { ...known, slots };
  }
  folder.empty();
  for (const files of slotFiles) files.writeRecord({});
  folder.writeJson(IDENTITY_FILE, { ...fresh, boardId });
  return { ...fresh, slots: slotFiles.map((files) => ({ files, record: {} })) };
}
