import { regionColumns, regionFrames } from '#bitstream';
import { siliconOf, whyNoSaves } from './board-abilities.js';
import type { BoardFile } from './board-file.js';
import { describeColumns } from './columns.js';
import type { DriverSettings } from './driver-settings.js';
import { DRIVERS } from './driver-table.js';
import { countBits } from './frame-bits.js';
import { rulesFor } from './rules/index.js';
import type { Shell, Slot } from './shell.js';
import type { Silicon } from './silicon.js';

interface SlotSummary {
  name: string;
  region: string;
  /** How many columns of each kind. */
  columns: Record<string, number>;
  /** How many of them are shared with static logic, in whole or in part. */
  sharedColumns: number;
  frameCount: number;
  staticRoutingBits: number;
  signature: string;
  /** The other slots that take this one's builds. */
  relocatesTo: string[];
}

interface BoardSummary {
  name: string | null;
  part: string;
  shell: string;
  driver: DriverSettings;
  via: string;
  readback: boolean;
  /** Why the file rules out saves, if it does. */
  noSavesReason: string | null;
  silicon: Silicon;
  /** What is not guarded on this board. */
  caveats: string[];
  slots: SlotSummary[];
}

function summariseSlot(
  { name, device, region, signature, staticRouting }: Slot,
  shell: Shell,
): SlotSummary {
  const columns: Partial<Record<string, number>> = {};
  for (const { kind } of regionColumns(device, region)) columns[kind] = (columns[kind] ?? 0) + 1;
  return {
    name,
    region: describeColumns(region),
    columns: columns as Record<string, number>,
    sharedColumns: region.columns.filter(({ tiles }) => tiles).length,
    frameCount: regionFrames(device, region).length,
    staticRoutingBits: countBits(staticRouting),
    signature,
    relocatesTo: shell.slots
      .filter((other) => other.signature === signature && other.name !== name)
      .map((other) => other.name),
  };
}

/** A board as plain data, for people and for JSON. */
export function summariseBoard(board: BoardFile): BoardSummary {
  const { name, shell, driver } = board;
  const { via, readback } = DRIVERS[driver.kind];
  return {
    name: name ?? null,
    part: shell.device.name,
    shell: shell.digest,
    driver,
    via,
    readback,
    noSavesReason: whyNoSaves(board) ?? null,
    silicon: siliconOf(board),
    caveats: [...new Set(shell.slots.flatMap((slot) => rulesFor(shell.device).caveats(slot)))],
    slots: shell.slots.map((slot) => summariseSlot(slot, shell)),
  };
}
