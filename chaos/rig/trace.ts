// Reads what boards write under HOTSEAT_TRACE_CLOCKS. The control plane has no hand in it.
import { z } from 'zod';

const LINE = z.union([
  z.object({ slot: z.string(), from: z.number(), to: z.number() }),
  z.object({ slot: z.string(), jobId: z.string(), epoch: z.number(), at: z.number() }),
]);

/** A stretch in which a clock ran, or the beginning of a load. Its `slot` is BOARD/SLOT. */
export type TraceLine = z.infer<typeof LINE>;

/** A job's time in one slot, from one load. */
export interface Stay {
  slot: string;
  /** Null if the clock ran before any load. */
  jobId: string | null;
  epoch: number;
  loadedAt: number;
  /** From its clock's first tick to its last. Absent if it never ran. */
  ran?: { from: number; to: number };
}

export function parseTrace(board: string, text: string): TraceLine[] {
  // What follows the last line break is still being written.
  return text
    .split('\n')
    .slice(0, -1)
    .map((line) => LINE.parse(JSON.parse(line)))
    .map((line) => ({ ...line, slot: `${board}/${line.slot}` }));
}

const timeOf = (line: TraceLine): number => ('at' in line ? line.at : line.from);

/** In the order of their loads. Each stretch belongs to the last load that began before it. */
export function staysOf(trace: readonly TraceLine[]): Stay[] {
  const stays: Stay[] = [];
  const latest = new Map<string, Stay>();
  const begin = (stay: Stay): Stay => {
    stays.push(stay);
    latest.set(stay.slot, stay);
    return stay;
  };
  for (const line of trace.toSorted((a, b) => timeOf(a) - timeOf(b))) {
    const { slot } = line;
    if ('at' in line) {
      begin({ slot, jobId: line.jobId, epoch: line.epoch, loadedAt: line.at });
      continue;
    }
    const stay = latest.get(slot) ?? begin({ slot, jobId: null, epoch: 0, loadedAt: line.from });
    stay.ran = { from: stay.ran?.from ?? line.from, to: Math.max(stay.ran?.to ?? 0, line.to) };
  }
  return stays;
}
